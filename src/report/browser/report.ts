import type { Block, Film, Page } from "../content.js";
import { ChartView } from "./chart.js";
import { element, pageData, section, table } from "./dom.js";
import { Scrubber } from "./scrubber.js";
import { pageHeader } from "./theme.js";
import { Viewer } from "./viewer.js";

function filmView(film: Film): HTMLElement {
  const { axis, labels, frames, isUnrelated, note } = film;
  const viewer = new Viewer(film, frames, isUnrelated);
  const show = (): void => viewer.show(frames[scrubber.index]);
  const scrubber = new Scrubber(axis, frames.length, isUnrelated ? 0 : frames.length - 1, (k) => labels[k], show);
  show();
  const caption = frames.length === 1 && labels[0] && element("p", { class: "caption" }, labels[0]);
  return element(
    "div",
    { class: "film" },
    caption,
    scrubber.root,
    viewer.root,
    note && element("p", { class: "note" }, note),
  );
}

function blockView(block: Block): HTMLElement {
  switch (block.kind) {
    case "text":
      return element("p", {}, block.text);
    case "warning":
      return element("p", { class: "warning" }, block.text);
    case "code":
      return element("pre", {}, block.text);
    case "facts":
      return element(
        "dl",
        {},
        ...block.rows.flatMap(([term, fact]) => [element("dt", {}, term), element("dd", {}, fact)]),
      );
    case "table":
      return table(block.rows);
    case "chart":
      return new ChartView(block).root;
    case "film":
      return filmView(block);
  }
}

const { title, subtitle, sections } = pageData() as Page;
const views = sections.map(({ heading, blocks }) =>
  section(heading, element("div", { class: "blocks" }, ...blocks.map(blockView))),
);
document.body.append(pageHeader(title, subtitle), element("main", { class: "report" }, ...views));
