import { gamma } from "../../expression/special.js";
import {
  type Complex,
  complex,
  conjugate,
  exponential,
  minus,
  modulus,
  plus,
  polar,
  raised,
  scaled,
  sum,
  times,
} from "./complex.js";
import { hyperbolas, nodeFactor, type Rule, type Sector } from "./rules.js";

/** The transform 1 / (z − at)^order, of t^(order − 1) · exp(at · t) / Γ(order). */
export interface Singularity {
  readonly at: Complex;
  readonly order: number;
}

const MOST_NODES = 4000;

function exactInverse({ at, order }: Singularity, time: number, derivative: number): Complex {
  if (derivative === 0) return scaled(time ** (order - 1) / gamma(order), exponential(scaled(time, at)));
  const lower = order === 1 ? complex(0) : exactInverse({ at, order: order - 1 }, time, derivative - 1);
  return plus(lower, times(at, exactInverse({ at, order }, time, derivative - 1)));
}

function valuesOn(rule: Rule, { at, order }: Singularity): [upper: Complex, lower: Complex][] {
  return rule.map(({ z }) => [raised(minus(z, at), -order), raised(minus(conjugate(z), at), -order)]);
}

function ruleInverse(factors: readonly Complex[], values: readonly [Complex, Complex][]): Complex {
  let [re, im] = [0, 0];
  for (const [k, factor] of factors.entries()) {
    const [upper, lower] = values[k];
    re += factor.re * (upper.re + lower.re) - factor.im * (upper.im - lower.im);
    im += factor.re * (upper.im + lower.im) + factor.im * (upper.re - lower.re);
  }
  return complex(re / 2, im / 2);
}

/** What a rule misses of the inverse of a singularity, or of its derivative: all of it, if that lies outside. */
export function defectOf(rule: Rule, singularity: Singularity): (time: number, derivative: number) => Complex {
  const values = valuesOn(rule, singularity);
  return (time, derivative) =>
    minus(
      exactInverse(singularity, time, derivative),
      ruleInverse(
        rule.map((node) => nodeFactor(node, time, derivative)),
        values,
      ),
    );
}

/** What a rule must invert: all that has its spectrum in a sector, and the singularities of the data. */
export interface Demands {
  readonly sector: Sector;
  readonly singularities: readonly Singularity[];
  /** Poles that are taken apart, on which no node may fall. */
  readonly avoided: readonly Complex[];
  /** Ascending and positive. */
  readonly times: readonly number[];
  /** The highest derivative that is read. */
  readonly rates: number;
}

/** The largest error of a rule on scalar functions, relative to their peaks. Derivatives are scaled by the time. */
function scalarError(rule: Rule, { sector, singularities, times: points, rates }: Demands): number {
  const [first, last] = [points[0], points[points.length - 1]];
  const edge = [0];
  for (let radius = 0.1 / last; radius < 100 / (first * Math.cos(sector.angle)); radius *= 1.7) edge.push(radius);
  const modes = edge.map((radius) => ({ at: minus(complex(sector.vertex), polar(radius, sector.angle)), order: 1 }));
  const samples = points.flatMap((time) =>
    Array.from({ length: rates + 1 }, (_, derivative) => ({
      time,
      derivative,
      factors: rule.map((node) => nodeFactor(node, time, derivative)),
    })),
  );
  let error = 0;
  for (const singularity of [...modes, ...singularities]) {
    const { at, order } = singularity;
    const crest = order <= 1 ? first : Math.min(last, at.re < 0 ? (1 - order) / at.re : last);
    const peak = order <= 1 ? crest ** (order - 1) / gamma(order) : modulus(exactInverse(singularity, crest, 0));
    const values = valuesOn(rule, singularity);
    for (const { time, derivative, factors } of samples) {
      const defect = minus(exactInverse(singularity, time, derivative), ruleInverse(factors, values));
      error = Math.max(
        error,
        (modulus(defect) * (time / (1 + modulus(at) * time * Number(at.re * time > -30))) ** derivative) / peak,
      );
    }
  }
  return error;
}

function isClear(rule: Rule, avoided: readonly Complex[]): boolean {
  return rule.every(({ z, weight }) => avoided.every((pole) => modulus(minus(z, pole)) > 0.5 * modulus(weight)));
}

/** About how many nodes an accuracy takes. */
export function nodesFor(sector: Sector, first: number, last: number, accuracy: number): number {
  return (sector.vertex * last - Math.log(accuracy)) / hyperbolas(sector, { first, last }, accuracy).rate;
}

/** The hyperbola with `count` nodes, or else the first that has the accuracy on scalars, or else the best. */
export function contourRule(demands: Demands, accuracy: number, count?: number): { rule: Rule; error: number } {
  const { sector, times: points } = demands;
  const span = { first: points[0], last: points[points.length - 1] };
  const family = hyperbolas(sector, span, Math.max(1e-14, accuracy * Math.exp(-sector.vertex * span.last)));
  const tried = (nodes: number): { rule: Rule; error: number } => {
    const rule = family.rule(nodes);
    return { rule, error: scalarError(rule, demands) };
  };
  if (count !== undefined) return tried(count);
  let nodes = Math.max(3, Math.floor(0.9 * nodesFor(sector, span.first, span.last, accuracy)));
  let best: { rule: Rule; error: number } | undefined;
  for (let failures = 0; !best || (best.error > accuracy && failures < 4 && nodes <= MOST_NODES); ) {
    for (let shifts = 0; shifts < 8 && !isClear(family.rule(nodes), demands.avoided); shifts++) nodes++;
    const next = tried(nodes);
    if (best && !(next.error < best.error)) failures++;
    else best = next;
    nodes += Math.ceil(Math.min(0.25 * nodes, Math.max(0.3, 0.7 * Math.log(best.error / accuracy)) / family.rate));
  }
  return best;
}

const CIRCLE_POINTS = 14;

/**
 * Nodes that add what a rule misses of a pole of this order. They are for the transform times (z − pole)^order, whose
 * Taylor coefficients they find on a circle of this radius. The pole's conjugate is included.
 */
export function poleNodes(
  rule: Rule,
  { at, order }: Singularity,
  radius: number,
): { z: Complex; factor(time: number, derivative: number): Complex }[] {
  const defects = Array.from({ length: order }, (_, j) => defectOf(rule, { at, order: order - j }));
  const count = order === 1 ? 1 : CIRCLE_POINTS + order;
  return Array.from({ length: count }, (_, l) => {
    const offset = polar(order === 1 ? 0 : radius, (2 * Math.PI * l) / count);
    return {
      z: plus(at, offset),
      factor: (time, derivative) =>
        scaled(
          (at.im === 0 ? 1 : 2) / count,
          sum(defects.map((defect, j) => times(raised(offset, -j), defect(time, derivative)))),
        ),
    };
  });
}
