import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { build } from "esbuild";
import { expect, it } from "vitest";

const LAYERS = [
  "support",
  "linalg",
  "expression",
  "geometry",
  "model",
  "equation",
  "space",
  "time",
  "reduce",
  // The explorer runs this entry, as any other page would.
  "query.js",
  "study",
  "io",
  "batch",
  "report",
  "reproduce",
  "cli",
];

it("folders import only from those before them", () => {
  const files = readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".ts") && file.includes("/"));
  const rank = (file) => LAYERS.indexOf(file.split("/")[0]);
  const faults = files.flatMap((file) =>
    [...readFileSync(join("src", file), "utf8").matchAll(/(?:from |import\()"(\.[^"]*)"/g)]
      .map(([, target]) => relative("src", join("src", dirname(file), target)))
      .filter((target) => rank(target) < 0 || rank(target) > rank(file))
      .map((target) => `${file} imports ${target}`),
  );
  expect(files.length).toBeGreaterThan(100);
  expect(faults).toEqual([]);
});

it("chronopde/query bundles for a browser, without the addon", async () => {
  const { metafile } = await build({
    entryPoints: ["src/query.ts"],
    bundle: true,
    platform: "browser",
    write: false,
    metafile: true,
    logLevel: "silent",
  });
  expect(Object.keys(metafile.inputs).filter((input) => /addon|zod|yaml/.test(input))).toEqual([]);
});
