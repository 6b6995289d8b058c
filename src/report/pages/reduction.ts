import type { Problem } from "../../equation/problem.js";
import type { Bindings } from "../../expression/compile.js";
import type { ReducedModel } from "../../reduce/reduced-model.js";
import { Sampler } from "../../reduce/sampling.js";
import type { CheckResult } from "../../study/check.js";
import { truncatedBounds } from "../../study/truncation.js";
import { assignments, counted, digits, duration, errorWord } from "../../support/wording.js";
import type { Block, Chart, Page, Section } from "../content.js";
import { rangeOf, spreadIndices } from "../ranges.js";
import { chart, facts, level, page, problemSection, table, text } from "./parts.js";

const MOST = { counts: 25, points: 8 };

function modelSection(model: ReducedModel, candidates: readonly Bindings[]): Section {
  const { unknowns, modes, certifyingModes, tolerance, bound, certified, parameters } = model;
  const word = errorWord(certified);
  const summary = facts({
    unknowns: String(unknowns),
    modes: `${modes} answer, and the ${word} takes ${certifyingModes}`,
    tolerance: `${digits(tolerance)}, in the ${model.norm === "l2" ? "L²" : model.norm} norm`,
    [`worst ${word}`]: `${digits(bound, 3)}, relative to the full model on its mesh and with its steps`,
    ranges: parameters.map(({ name, range }) => `${name} from ${digits(range[0])} to ${digits(range[1])}`).join(", "),
    "built in": duration(model.offlineSeconds),
  });
  const points = spreadIndices(candidates.length, MOST.points).map((k) => candidates[k]);
  const counts = spreadIndices(certifyingModes, MOST.counts).map((k) => k + 1);
  const [x, y] = [Float64Array.from(counts), truncatedBounds(model, [...counts, modes], points)];
  if (y.filter(Number.isFinite).length < 3) {
    const remark = text(`This model cannot answer with fewer modes, so its ${word} is not drawn against them.`);
    return { heading: "Reduced model", blocks: [summary, remark] };
  }
  const decay = chart(
    `The ${word} against the modes`,
    { label: "modes that answer", isWhole: true },
    { label: `relative ${word}`, isLogarithmic: true },
    [
      { label: `worst at ${counted(points.length, "point")}`, x, y: y.slice(0, -1), style: "marked" },
      { label: "this model", x: Float64Array.of(modes), y: y.slice(-1), style: "points" },
      level("tolerance", x, tolerance),
    ],
  );
  return { heading: "Reduced model", blocks: [summary, decay] };
}

function comparison({ times }: ReducedModel, { points, certified }: CheckResult): Chart[] {
  const word = errorWord(certified);
  const [errors, bounds] = [Float64Array.from(points, (p) => p.error), Float64Array.from(points, (p) => p.bound)];
  const ends = Float64Array.from(rangeOf([...errors, ...bounds].filter((value) => value > 0)));
  const scatter = chart(
    `The ${word} against the true error`,
    { label: "true relative error", isLogarithmic: true },
    { label: `relative ${word}`, isLogarithmic: true },
    [
      { label: "a sample", x: errors, y: bounds, style: "points" },
      { label: `${word} = error`, x: ends, y: ends, style: "dashed", colour: 7 },
    ],
  );
  const worst = points.reduce((most, point) => (point.error > most.error ? point : most));
  if (times.length < 2 || worst.stateErrors.length !== times.length) return [scatter];
  const course = chart(
    "Over time, at the worst sample",
    { label: "t" },
    { label: "absolute error", isLogarithmic: true },
    [
      { label: word, x: times, y: worst.stateBounds },
      { label: "true error", x: times, y: worst.stateErrors },
    ],
  );
  return [scatter, course];
}

function checkSection(model: ReducedModel, result: CheckResult): Section {
  const { samples, certified, violations, effectivity, speedup, seconds, points } = result;
  const word = errorWord(certified);
  const rows = points.map(({ parameters, error, bound }) => [
    assignments(parameters),
    digits(error, 3),
    digits(bound, 3),
  ]);
  const blocks: Block[] = [
    ...comparison(model, result),
    facts({
      [`steps over their ${word}`]: String(violations),
      [`${word} / error`]: `${digits(effectivity.min, 3)} to ${digits(effectivity.max, 3)}`,
      "speed-up": `${digits(speedup, 3)}: ${duration(seconds.query)} for a query, ${duration(seconds.solve)} for a solve`,
    }),
    table([["parameters", "true error", word], ...rows]),
  ];
  return { heading: `Against full solves at ${counted(samples, "unseen parameter set")}`, blocks };
}

/** `result` is missing for a model without its basis, whose true error cannot be found. */
export function reducePage(problem: Problem, model: ReducedModel, result?: CheckResult): Page {
  const sampler = new Sampler(model.parameters, 1);
  const points = [...sampler.corners(), ...sampler.draw("random", MOST.points / 2)];
  const unchecked = { heading: "True error", blocks: [text("It needs the basis, which --no-fields leaves out.")] };
  return page(
    model.title,
    "reduce",
    [...new Set([...model.warnings, ...(result?.warnings ?? [])])],
    [modelSection(model, points), result ? checkSection(model, result) : unchecked, problemSection(problem)],
  );
}

export function checkPage(problem: Problem, model: ReducedModel, result: CheckResult): Page {
  const points = result.points.map(({ parameters }) => parameters);
  const sections = [checkSection(model, result), modelSection(model, points), problemSection(problem)];
  return page(model.title, "check", result.warnings, sections);
}
