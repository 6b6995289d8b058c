import { createHash } from "node:crypto";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { deflateRawSync } from "node:zlib";
import { readText } from "../io/files.js";
import type { ReducedModel } from "../reduce/reduced-model.js";
import { InputError } from "../support/errors.js";
import { packageFolder } from "../support/package-folder.js";
import type { Page } from "./content.js";
import { arrayKind, type PackedArray } from "./packing.js";

type Asset = "report.js" | "explorer.js" | "style.css";

/** In base 64 a larger model would come near the longest string that JavaScript allows. */
const MOST_MODEL_BYTES = 3e8;

/** The build has bundled the browser's code. Where we run from the sources, it is bundled now. */
async function asset(name: Asset): Promise<string> {
  if (!import.meta.url.endsWith(".ts")) return readText(join(packageFolder(), "dist", "report", "assets", name));
  const { browserAsset } = await import(pathToFileURL(join(packageFolder(), "scripts", "browser-assets.mjs")).href);
  return browserAsset(name);
}

function pack(data: unknown): string {
  const json = JSON.stringify(data, (_, value) => {
    const packed = arrayKind(value);
    return packed ? ({ packed, bytes: deflateRawSync(value).toString("base64") } satisfies PackedArray) : value;
  });
  // Nothing else can end the element that holds it.
  return json.replaceAll("<", "\\u003c");
}

const escaped = (text: string): string => text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

const allowed = (source: string): string => `'sha256-${createHash("sha256").update(source).digest("base64")}'`;

async function pageHtml(program: Asset, title: string, data: unknown): Promise<string> {
  const [script, style] = await Promise.all([asset(program), asset("style.css")]);
  const policy = `default-src 'none'; script-src ${allowed(script)}; style-src ${allowed(style)}; img-src data:; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escaped(title || "chronopde")}</title>
<style>${style}</style>
</head>
<body>
<noscript>This page draws its pictures with JavaScript. It uses no network.</noscript>
<script type="application/json" id="data">${pack(data)}</script>
<script>${script}</script>
</body>
</html>
`;
}

export const reportHtml = (page: Page): Promise<string> => pageHtml("report.js", page.title, page);

/** One page that needs no network, with the model, a slider for each parameter, the fields and the outputs. */
export async function explorerHtml(model: ReducedModel): Promise<string> {
  const bytes = model.toBytes();
  if (bytes.length > MOST_MODEL_BYTES) {
    throw new InputError(`the model takes ${Math.round(bytes.length / 1e6)} MB, which is too much for a page`, {
      hint: "Reduce the problem with --no-fields, or on a coarser mesh.",
    });
  }
  return pageHtml("explorer.js", model.title, bytes);
}
