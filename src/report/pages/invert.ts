import type { Problem } from "../../equation/problem.js";
import type { Field } from "../../space/fields.js";
import type { Inversion } from "../../study/inverse/result.js";
import { digits } from "../../support/wording.js";
import type { Block, Curve, Page } from "../content.js";
import { counting } from "../curves.js";
import { stills } from "../film.js";
import { chart, errorTable, facts, level, page, problemSection, someCharts } from "./parts.js";

function difference(fields: readonly Field[], subtracted: readonly Field[]): Field[] {
  return fields.flatMap((field) => {
    const other = subtracted.find(({ name }) => name === field.name);
    return other ? [{ ...field, values: field.values.map((value, i) => value - other.values[i]) }] : [];
  });
}

export function invertPage(problem: Problem, inversion: Inversion): Page {
  const { mesh, initial, data, fitted, truth, residuals, noise, end } = inversion;
  const picture = (title: string, fields: readonly Field[]): Block[] => {
    if (mesh) return stills("", [title], () => ({ mesh, fields }));
    return someCharts(fields, ({ name, values: y }) => [
      chart(title, { label: "entry", isWhole: true }, { label: name }, [
        { label: name, x: counting(y.length), y, style: y.length <= 50 ? "marked" : "line" },
      ]),
    ]);
  };
  const x = counting(residuals.length);
  const history: Curve[] = [{ label: "residual", x, y: residuals, style: x.length <= 50 ? "marked" : "line" }];
  if (noise) history.push(level("noise", x, noise));
  const run = facts(
    {
      method: inversion.method === "cg" ? "conjugate gradients" : "Landweber",
      iterations: String(inversion.iterations),
      "stopped by": inversion.stopped,
      unknowns: String(inversion.unknowns),
    },
    inversion.parameters,
  );
  return page(problem.title, "invert", inversion.warnings, [
    {
      heading: "Data and result",
      blocks: [...picture(`The data, at t = ${digits(end)}`, data), ...picture("The result, at t = 0", initial)],
    },
    {
      heading: "Residuals",
      blocks: [
        ...picture("The data minus what the result leads to", difference(data, fitted)),
        chart(
          "The residual",
          { label: "iteration", isWhole: true },
          { label: "L² norm", isLogarithmic: true },
          history,
        ),
        run,
      ],
    },
    {
      heading: "Against the true initial state",
      blocks: [
        ...(truth
          ? [...picture("The truth", truth), ...picture("The result minus the truth", difference(initial, truth))]
          : []),
        ...errorTable("error at t = 0", inversion.error),
      ],
    },
    problemSection(problem),
  ]);
}
