// Bundles what the pages of src/report hold: their two programs and their style sheet.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { root } from "./setup-shell.mjs";

export const BROWSER_ASSETS = ["report.js", "explorer.js", "style.css"];

/**
 * The licences of the packages that have given a bundle some code, which ask to go with every copy.
 * @param {import("esbuild").Metafile} metafile
 * @returns {string}
 */
function notices({ outputs }) {
  const inputs = Object.values(outputs).flatMap((output) => Object.entries(output.inputs));
  const folders = inputs.flatMap(([path, { bytesInOutput }]) =>
    bytesInOutput > 0 ? (/^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []) : [],
  );
  const texts = [".", ...new Set(folders)].map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(root, folder, "package.json"), "utf8"));
    const licence = ["LICENSE", "LICENSE.md"].map((file) => join(root, folder, file)).find(existsSync);
    if (!licence) throw new Error(`${name} has no licence file to put in the pages`);
    return `${name} ${version}\n\n${readFileSync(licence, "utf8").trim()}`;
  });
  // A browser reads every line end as \n, and the page's policy holds a hash of what it reads.
  return `/*!\n${texts.join("\n\n\n").replaceAll("*/", "* /").replaceAll("\r", "")}\n*/\n`;
}

/**
 * @param {string} name one of `BROWSER_ASSETS`
 * @returns {Promise<string>}
 */
export async function browserAsset(name) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [`src/report/browser/${name.replace(/\.js$/, ".ts")}`],
    bundle: true,
    format: "iife",
    target: "es2022",
    // Minified, a colour may lose the form in which the scripts read it.
    ...(name.endsWith(".js") ? { minify: true } : { minifyWhitespace: true }),
    legalComments: "none",
    metafile: true,
    write: false,
    logLevel: "warning",
  });
  return (name.endsWith(".js") ? notices(metafile) : "") + outputFiles[0].text;
}
