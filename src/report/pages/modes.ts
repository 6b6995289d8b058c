import type { Problem } from "../../equation/problem.js";
import type { Modes } from "../../study/modes.js";
import { digits } from "../../support/wording.js";
import type { Page } from "../content.js";
import { counting } from "../curves.js";
import { stills } from "../film.js";
import { chart, facts, isSolid, page, problemSection, someCharts, table, text } from "./parts.js";

const MOST_SHAPES = 40;

/** `rows` is the table of the eigenvalues. */
export function modesPage(problem: Problem, modes: Modes, rows: readonly (readonly string[])[]): Page {
  const { eigenvalues, frequencies, shapes, unknowns } = modes;
  const [name, values] = frequencies.length > 0 ? ["angular frequency", frequencies] : ["rate of decay", eigenvalues];
  const labels = Array.from(values, (value, k) => `mode ${k + 1}, ${name} ${digits(value, 5)}`);
  const entries = counting(unknowns);
  const drawn = problem.hasFields
    ? stills("Mode", labels.slice(0, MOST_SHAPES), (k) => modes.fields(k), isSolid(problem))
    : someCharts([...labels.entries()], ([k, title]) => [
        chart(title, { label: "entry", isWhole: true }, { label: "", covers: [0, 0] }, [
          { label: "shape", x: entries, y: shapes[k], style: unknowns <= 50 ? "marked" : "line" },
        ]),
      ]);
  if (problem.hasFields && labels.length > MOST_SHAPES) drawn.push(text(`The first ${MOST_SHAPES} are shown.`));
  const spectrum = chart("The spectrum", { label: "mode", isWhole: true }, { label: name }, [
    { label: name, x: counting(values.length, 1), y: values, style: "points" },
  ]);
  return page(problem.title, "modes", modes.warnings, [
    { heading: "Shapes", blocks: drawn },
    {
      heading: "Eigenvalues",
      blocks: [spectrum, table(rows), facts({ unknowns: String(unknowns) }, modes.parameters)],
    },
    problemSection(problem),
  ]);
}
