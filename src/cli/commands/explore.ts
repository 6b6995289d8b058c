import { Option } from "commander";
import type { CommandSpec } from "../command.js";
import { digits, paragraphs } from "../text.js";

const LARGE_PAGE = 5e7;

export const exploreCommand: CommandSpec<{ out: string }> = {
  usage: "explore <model>",
  summary: "write one HTML page with a reduced model, its sliders, fields and error bands",
  options: [new Option("--out <page>", "the HTML file to write").makeOptionMandatory()],
  examples: ["explore ring.rom --out ring.html"],
  async run([file], { out }) {
    const [{ loadModel }, { explorerHtml }, { checkNotAnInput, writeWhole }] = await Promise.all([
      import("../load-model.js"),
      import("../../report/html.js"),
      import("../../io/files.js"),
    ]);
    const model = loadModel(file);
    checkNotAnInput(out, [file]);
    const html = await explorerHtml(model);
    writeWhole(out, html);
    const bytes = Buffer.byteLength(html);
    return {
      warnings:
        bytes > LARGE_PAGE
          ? ["The page is large and will be slow. Reduce on a coarser mesh, or with --no-fields."]
          : [],
      json: () => ({ page: out, bytes }),
      text: () => paragraphs(model.title, `Written to ${out} (${digits(bytes / 1e6, 2)} MB). Open it in a browser.`),
    };
  },
};
