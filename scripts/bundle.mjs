// Node spends about a millisecond on each module, and more on its loader of ES modules, so the command is one CommonJS
// bundle. Its parts start only when a command asks for them, and V8's code cache spares parsing the others.
import { spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { relative, resolve } from "node:path";
import { build } from "esbuild";
import { BROWSER_ASSETS, browserAsset } from "./browser-assets.mjs";

/**
 * Imports that we never use: commander's child_process, which loads most of Node's networking, and zod's translations.
 * @type {import("esbuild").Plugin}
 */
const withoutUnused = {
  name: "without-unused",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$|\/locales\/index\.js$/ }, ({ importer, path }) =>
      /node_modules.(commander|zod)/.test(importer) ? { path, namespace: "unused" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "" }));
  },
};

/**
 * Leaves out what the other commands load, since a query's time is mostly that of reading its code.
 * @type {import("esbuild").Plugin}
 */
const onlyQuery = {
  name: "only-query",
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ importer, kind, path }) =>
      kind === "dynamic-import" && /cli.commands.(?!query\.ts$)/.test(importer) ? { path, external: true } : undefined,
    );
  },
};

rmSync("dist/cli", { recursive: true, force: true });
/** @type {import("esbuild").BuildOptions} */
const common = {
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20",
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  plugins: [withoutUnused],
  define: { "import.meta.url": "moduleUrl" },
  // It starts its threads from a file of its own.
  external: ["piscina"],
  supported: { "dynamic-import": false },
  logLevel: "warning",
};
for (const [name, plugins] of Object.entries({ bundle: [withoutUnused], query: [withoutUnused, onlyQuery] })) {
  const outfile = `dist/cli/${name}.js`;
  await build({
    ...common,
    plugins,
    entryPoints: ["src/cli/main.ts"],
    outfile,
    banner: { js: '(function (require, moduleUrl) {"use strict";' },
    footer: { js: "})" },
  });
  // Regular expressions keep their characters, and a single one past ASCII would double the size of the source in memory.
  const escaped = readFileSync(outfile, "utf8").replace(
    /[\u0080-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  writeFileSync(outfile, escaped);
}
// Worker threads and Slurm's tasks start from a bundle too, for the command and the library alike.
await build({
  ...common,
  entryPoints: ["src/batch/worker.ts"],
  outfile: "dist/batch/worker.cjs",
  banner: { js: '"use strict";const moduleUrl = require("node:url").pathToFileURL(__filename).href;' },
});
// The pages' code stays out of the command's bundle, which is read at every start.
mkdirSync("dist/report/assets", { recursive: true });
for (const name of BROWSER_ASSETS) writeFileSync(`dist/report/assets/${name}`, await browserAsset(name));
// `openModel` is synchronous, so chronopde/query always loads the schemes of projected models. They come as one module.
await build({
  entryPoints: ["src/reduce/projection/schemes.ts"],
  outfile: "dist/reduce/projection/schemes.js",
  bundle: true,
  format: "esm",
  logLevel: "warning",
  plugins: [
    {
      name: "only-time",
      setup(bundler) {
        bundler.onResolve({ filter: /\.js$/ }, ({ path, resolveDir }) => {
          const within = relative("src", resolve(resolveDir, path)).replaceAll("\\", "/");
          return within.startsWith("time/") ? undefined : { path: `../../${within}`, external: true };
        });
      },
    },
  ],
});
// If a run fails, as it does before the addon is built, the cache merely holds less.
for (const run of [
  ["query", "test/fixtures/models/rod-version-1.rom"],
  ["solve", "examples/ring.yaml", "--set", "time.steps=4"],
  ["solve", "examples/heated-cavity.yaml", "--set", "domain.cells=6", "--set", "Ra=1e3"],
])
  spawnSync(process.execPath, ["scripts/write-code-cache.cjs", ...run, "--json"]);
copyFileSync("scripts/launcher.cjs", "dist/cli/main.cjs");
chmodSync("dist/cli/main.cjs", 0o755);
