import type { Figure, Findings, Spread } from "./workload.js";

function digits(value: number): string {
  return value >= 1000 ? value.toFixed(0) : String(Number(value.toPrecision(3)));
}

function withRange({ median, min, max }: Spread, unit = "", scale = 1): string {
  const [middle, low, high] = [median, min, max].map((value) => digits(value * scale));
  return `${middle}${unit}${low === high ? "" : ` (${low} to ${high})`}`;
}

function duration(seconds: Spread): string {
  if (seconds.median >= 1) return withRange(seconds, " s");
  return seconds.median >= 1e-3 ? withRange(seconds, " ms", 1e3) : withRange(seconds, " µs", 1e6);
}

/** Whether the median meets the target, if there is one. */
export function isMet({ value, target }: Figure): boolean | undefined {
  if (target === undefined) return undefined;
  return "atLeast" in target ? value.median >= target.atLeast : value.median <= target.atMost;
}

function verdict(figure: Figure): string[] {
  const { target } = figure;
  if (target === undefined) return [];
  const goal = "atLeast" in target ? `at least ${target.atLeast}` : `at most ${target.atMost}`;
  return [`target: ${goal}`, isMet(figure) ? "met" : "MISSED"];
}

function table(rows: string[][]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) => `  ${row.map((cell, i) => cell.padEnd(width(i))).join("   ")}`.trimEnd()).join("\n");
}

export function formatFindings({ measurements, figures, checks, notes = [] }: Findings): string {
  const sections = [
    measurements.map(({ name, seconds, megabytes, repeats }) => [
      name,
      duration(seconds),
      megabytes ? withRange(megabytes, " MB") : "",
      repeats === 1 ? "1 run" : `${repeats} runs`,
    ]),
    figures.map((figure) => [figure.name, withRange(figure.value), ...verdict(figure)]),
    checks.map(({ name, holds, detail }) => [holds ? "ok" : "FAILED", name, detail]),
    notes.map((note) => [note]),
  ];
  return sections.map(table).filter(Boolean).join("\n\n");
}
