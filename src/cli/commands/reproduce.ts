import { Option } from "commander";
import {
  type ComparedTable,
  type Comparison,
  countVerdicts,
  type Reproduction,
  reproduce,
} from "../../reproduce/compare.js";
import { citationOf, type Tolerance } from "../../reproduce/paper.js";
import type { CommandSpec } from "../command.js";
import { counted, digits, duration, paragraphs, table } from "../text.js";

function toleranceText(tolerance: Tolerance): string {
  if (typeof tolerance === "string") return tolerance;
  if (tolerance === 0) return "none";
  if (typeof tolerance === "number") return `${digits(100 * tolerance, 2)} %`;
  return "absolute" in tolerance ? `±${digits(tolerance.absolute, 2)}` : `factor ${tolerance.factor}`;
}

/** As many digits as the comparison looks at. */
function oursText({ ours, value, tolerance }: Comparison): string {
  if (ours === undefined) return "–";
  const isAbsolute = typeof tolerance === "object" && "absolute" in tolerance;
  const relative = isAbsolute ? tolerance.absolute / Math.abs(value) : typeof tolerance === "number" ? tolerance : 1;
  return digits(ours, Math.min(12, Math.max(5, Math.ceil(1 - Math.log10(relative || 1)))));
}

function tableText({ title, note, rows }: ComparedTable): string {
  // A printed value that cannot be right is shown even where nothing is computed.
  const shown = rows.filter(({ verdict, reason }) => verdict !== "left out" || reason);
  const remarksOf = ({ reason, absence }: Comparison): string[] =>
    [reason, absence].filter((text) => text !== undefined);
  const remarks = [...new Set(shown.flatMap(remarksOf))];
  const lines = shown.map((row, k) => [
    row.case === shown[k - 1]?.case ? "" : row.case,
    row.case === shown[k - 1]?.case && row.quantity === shown[k - 1].quantity ? "" : row.quantity,
    row.published === undefined ? "–" : digits(row.published, 12),
    oursText(row),
    row.source === "published" ? "" : `${digits(row.value, 12)} ${row.source}`,
    toleranceText(row.tolerance),
    [row.verdict.replace("miss", "MISS"), ...remarksOf(row).map((text) => `[${remarks.indexOf(text) + 1}]`)].join(" "),
  ]);
  const leftOut = rows.filter((row) => !shown.includes(row));
  const omissions = [...new Set(leftOut.map(({ absence }) => absence))].map((why) => {
    const cases = new Set(leftOut.filter(({ absence }) => absence === why).map((row) => row.case));
    return `  Left out (${why}): ${[...cases].join("; ")}`;
  });
  const head = ["case", "quantity", "published", "ours", "compared with", "tolerance", "verdict"];
  const isAllPublished = shown.every(({ source }) => source === "published");
  return [
    title,
    ...(note ? [`  ${note}`] : []),
    ...(shown.length > 0
      ? [table([head, ...lines].map((line) => line.filter((_, k) => k !== 4 || !isAllPublished)))]
      : []),
    ...remarks.map((text, k) => `  [${k + 1}] ${text}`),
    ...omissions,
  ].join("\n");
}

function paperText(paper: Reproduction): string {
  const heading = `${citationOf(paper)}: ${paper.subject}`;
  return paragraphs(
    `${heading}\n${"=".repeat(heading.length)}`,
    ...paper.tables.map(tableText),
    paper.failure && `MISS: ${paper.failure}`,
  );
}

function summaryText(papers: readonly Reproduction[]): string {
  const rows = papers.map((paper) => [
    citationOf(paper),
    paper.topic,
    ...Object.values(countVerdicts(paper)).map(String),
    duration(paper.seconds),
  ]);
  return table([["paper", "topic", ...Object.keys(countVerdicts(papers[0])), "time"], ...rows]);
}

export const reproduceCommand: CommandSpec<{ full?: boolean }> = {
  usage: "reproduce [name...]",
  summary: "recompute the tables of the papers, or of those with this author, year or topic",
  options: [new Option("--full", "also run the long cases, at the papers' own sizes")],
  examples: ["reproduce", "reproduce Wang 2022 --full", "reproduce sobolev"],
  async run(words, { full = false }, { onProgress }) {
    const { PAPERS, papersNamed } = await import("../../reproduce/select.js");
    const papers: Reproduction[] = [];
    for (const paper of words.length > 0 ? papersNamed(words.join(" ")) : PAPERS)
      papers.push(await reproduce(paper, { isFull: full, onProgress }));
    const misses = papers.reduce((sum, paper) => sum + countVerdicts(paper).miss, 0);
    return {
      warnings: [],
      failed: misses > 0,
      json: () => ({ full, misses, papers: papers.map((paper) => ({ ...paper, counts: countVerdicts(paper) })) }),
      text: () =>
        paragraphs(
          ...papers.map(paperText),
          summaryText(papers),
          `${counted(papers.length, "paper")}, ${misses === 0 ? "no value" : counted(misses, "value")} missed.`,
        ),
    };
  },
};
