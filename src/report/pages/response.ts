import type { FrequencyResponse } from "../../study/response-result.js";
import { counted, digits, errorWord } from "../../support/wording.js";
import type { Page } from "../content.js";
import { chart, facts, page, someCharts } from "./parts.js";

export function responsePage(title: string, response: FrequencyResponse): Page {
  const { frequencies: x, outputs, unknowns, inputs, modes, bound, certified = false } = response;
  const axis = { label: "angular frequency", isLogarithmic: x[0] > 0 };
  const style = x.length < 20 ? "marked" : "line";
  const charts = someCharts(Object.entries(outputs), ([label, { amplitude, phase }]) => [
    chart(`${label}: amplitude`, axis, { label: "amplitude", isLogarithmic: amplitude.some((value) => value > 0) }, [
      { label, x, y: amplitude, style },
    ]),
    chart(`${label}: phase`, axis, { label: "degrees" }, [
      { label, x, y: phase.map((angle) => (180 * angle) / Math.PI), style, colour: 1 },
    ]),
  ]);
  const run = facts(
    {
      input: inputs.length > 0 ? `cos(ωt) stands in for ${inputs.join(", ")}` : "cos(ωt) multiplies all data",
      unknowns: String(unknowns),
      "reduced to":
        modes !== undefined &&
        bound !== undefined &&
        `${counted(modes, "mode")}, relative error ${errorWord(certified)} ${digits(bound, 2)}`,
    },
    response.parameters,
  );
  return page(title, "response", response.warnings, [
    { heading: "Bode plot", blocks: charts },
    { heading: "Run", blocks: [run] },
  ]);
}
