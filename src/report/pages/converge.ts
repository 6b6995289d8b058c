import type { Problem } from "../../equation/problem.js";
import { type Convergence, type ConvergenceQuantity, labelOf } from "../../study/converge.js";
import { VERDICTS } from "../../study/converge-verdicts.js";
import { digits, duration } from "../../support/wording.js";
import type { Axis, Chart, Curve, Page } from "../content.js";
import { chart, facts, page, problemSection, someCharts, table } from "./parts.js";

/** What the levels change. Against a spacing or a step, a slope is an order. */
function abscissa({ refined, isSpectral, levels }: Convergence): { axis: Axis; x: Float64Array } {
  if (isSpectral)
    return { axis: { label: "degree", isWhole: true }, x: Float64Array.from(levels, ({ degree }, k) => degree ?? k) };
  const x = Float64Array.from(levels, ({ steps = 1 }, k) =>
    refined === "time" ? (levels[0].steps ?? 1) / steps : 2 ** -k,
  );
  return {
    axis: { label: `${refined === "time" ? "step" : "spacing"}, relative to the first`, isLogarithmic: true },
    x,
  };
}

function slopes(study: Convergence, quantity: ConvergenceQuantity): Chart {
  const { axis, x } = abscissa(study);
  const { errors, orders, isEstimate, verdict } = quantity;
  const label = isEstimate ? "error estimate" : "error";
  const curves: Curve[] = [{ label, x, y: Float64Array.from(errors), style: "marked" }];
  const last = x.length - 1;
  const slope = (orders[last] ?? Number.NaN) / Math.log2(x[last - 1] / x[last]);
  if (!study.isSpectral && Number.isFinite(slope) && verdict !== "rounding") {
    const y = x.map((size) => 0.6 * errors[last] * (size / x[last]) ** slope);
    curves.push({ label: `slope ${slope.toFixed(2)}`, x, y, style: "dashed", colour: 7 });
  }
  return chart(`${labelOf(quantity)}: ${VERDICTS[verdict]}`, axis, { label, isLogarithmic: true }, curves);
}

export function convergePage(problem: Problem, study: Convergence): Page {
  const { levels, quantities, refined, scheme } = study;
  const sizes = (["cells", "degree", "steps", "unknowns"] as const).filter((size) => levels[0][size] !== undefined);
  const rows = levels.map((one, k) => [
    String(k + 1),
    ...sizes.map((size) => String(one[size])),
    duration(one.seconds),
  ]);
  const errors = quantities.map((quantity) => [
    labelOf(quantity) + (quantity.isEstimate ? " (estimate)" : ""),
    ...quantity.errors.map((error) => digits(error, 3)),
  ]);
  return page(problem.title, "converge", study.warnings, [
    { heading: "Convergence", blocks: someCharts(quantities, (quantity) => [slopes(study, quantity)]) },
    {
      heading: "Levels",
      blocks: [
        facts({ "refined in": refined === "both" ? "space and time" : refined, scheme }, study.parameters),
        table([["level", ...sizes, "time"], ...rows]),
        table([["error", ...levels.map((_, k) => `level ${k + 1}`)], ...errors]),
      ],
    },
    problemSection(problem),
  ]);
}
