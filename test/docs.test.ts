import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { defineProblem, loadProblem, solve } from "../src/index.js";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((page) => page.endsWith(".md"))
    .map((page) => `docs/${page}`),
];
const blocks = (language) =>
  pages.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map(
      ([, text], index) => ({ page, index, text }),
    ),
  );

function expectFinite({ outputs }) {
  for (const values of Object.values(outputs)) expect(values.every(Number.isFinite)).toBe(true);
}

describe("the manual", () => {
  it.each(blocks("yaml").filter(({ text }) => /^equation:/m.test(text)))(
    "has a problem that solves: $page $index",
    async ({ text }) => {
      const solution = await solve(defineProblem(parse(text), { folder: "examples" }));
      expect(solution.warnings).toEqual([]);
      expectFinite(solution);
    },
  );

  it.each(blocks("(?:ts|js)").filter(({ text }) => text.includes('from "chronopde')))(
    "has a program that runs: $page $index",
    ({ text }) => {
      const input = transformSync(text, { loader: "ts" }).code;
      const { status, stderr } = spawnSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8" });
      expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    },
  );

  it("has no dead link, and no page that the README leaves out", () => {
    const links = pages.flatMap((page) =>
      [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) =>
        join(dirname(page), target),
      ),
    );
    expect(links.filter((target) => !existsSync(target))).toEqual([]);
    expect(pages.slice(1).filter((page) => !readFileSync("README.md", "utf8").includes(`(${page})`))).toEqual([]);
  });
});

it.each(readdirSync("examples").filter((file) => file.endsWith(".yaml")))(
  "the example %s solves without a warning",
  async (file) => {
    const solution = await solve(await loadProblem(`examples/${file}`));
    expect(solution.warnings).toEqual([]);
    expectFinite(solution);
  },
);
