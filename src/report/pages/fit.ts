import type { Fit } from "../../study/fit/result.js";
import { digits, errorWord } from "../../support/wording.js";
import type { Page } from "../content.js";
import { chart, facts, level, page, someCharts, table } from "./parts.js";

export function fitPage(title: string, fit: Fit): Page {
  const { estimates, outputs, correlations } = fit;
  const charts = someCharts(outputs, ({ name, times, measured, fitted, curve }) => [
    chart(name, { label: "t" }, { label: "" }, [
      { label: "measured", x: times, y: measured, style: "points" },
      { label: "fitted", x: fit.times, y: curve, style: curve.length > 1 ? "line" : "points" },
    ]),
    chart(`${name}: residuals`, { label: "t" }, { label: "" }, [
      { label: "measured − fitted", x: times, y: measured.map((value, k) => value - fitted[k]), style: "points" },
      level("zero", times, 0),
    ]),
  ]);
  const values = estimates.map(({ name, value, standardError, range, edge }, k) => [
    name,
    digits(value),
    Number.isFinite(standardError) ? digits(standardError, 2) : "undetermined",
    `${digits(range[0])} to ${digits(range[1])}${edge ? `, at the ${edge} edge` : ""}`,
    ...correlations[k].map((entry) => (Number.isFinite(entry) ? entry.toFixed(2) : "")),
  ]);
  const header = [
    "parameter",
    "value",
    "standard error",
    "range",
    ...estimates.map(({ name }) => `correlation with ${name}`),
  ];
  const residuals = outputs.map(({ name, residual, noise, bound }) => [
    name,
    ...[residual, noise, bound].map((value) => digits(value, 3)),
  ]);
  return page(title, "fit", fit.warnings, [
    {
      heading: "Result",
      blocks: [table([header, ...values]), facts({ measurements: String(fit.count) }, fit.parameters)],
    },
    {
      heading: "Data and residuals",
      blocks: [
        ...charts,
        table([["output", "residual (rms)", "noise", `model's error ${errorWord(fit.certified)}`], ...residuals]),
      ],
    },
  ]);
}
