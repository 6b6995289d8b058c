import type { Bindings } from "../../expression/compile.js";
import { format } from "../../expression/format.js";
import type { Model } from "../../model/model.js";
import type { Source } from "../../model/source.js";
import { InputError } from "../../support/errors.js";
import { type Complex, minus, modulus, raised, sum, times } from "./complex.js";
import type { Singularity } from "./contour-rule.js";
import { type Exponential, exponentialsOf, isTame, laplaceTransform, strengthOf } from "./exponentials.js";
import { distanceToSector, type Sector, type Span } from "./rules.js";
import type { Data } from "./system.js";

const HIGHEST_POWER = 20;

function refusal(description: string): InputError {
  return new InputError(
    `the scheme contour cannot take ${description}, since its Laplace transform has no closed form that stays bounded to the left`,
    {
      hint: "It takes sums of powers of t × exponentials × sines, each times a shape in space. For a pulse take fourier, and for other data a scheme with steps.",
    },
  );
}

function termsOf({ amplitudes, unsplit }: Source, parameters: Bindings, end: number): (readonly Exponential[])[] {
  if (unsplit) throw refusal(unsplit.description);
  return amplitudes.map((amplitude) => {
    const terms = exponentialsOf(amplitude, parameters, end);
    if (terms?.every((term) => isTame(term) && term.power <= HIGHEST_POWER)) return terms;
    throw refusal(`the signal ${format(amplitude)}`);
  });
}

const isAt = ({ rate }: Exponential, at: Complex): boolean => rate.re === at.re && rate.im === at.im;

/** The one-sided transforms of a model's load and prescribed values. */
export class LaplaceData {
  private readonly load: (readonly Exponential[])[];
  private readonly prescribed: (readonly Exponential[])[];

  constructor(model: Pick<Model, "load" | "prescribed">, parameters: Bindings, end: number) {
    this.load = termsOf(model.load, parameters, end);
    this.prescribed = termsOf(model.prescribed, parameters, end);
  }

  private each(transform: (terms: readonly Exponential[]) => Complex): Data {
    return { load: this.load.map(transform), prescribed: this.prescribed.map(transform) };
  }

  at(z: Complex): Data {
    return this.each((terms) => laplaceTransform(terms, z));
  }

  /** The part with this pole, times (z − pole)^order. */
  near({ at, order }: Singularity, z: Complex): Data {
    return this.each((terms) =>
      sum(
        terms
          .filter((term) => isAt(term, at))
          .map((term) => times(strengthOf(term), raised(minus(z, at), order - term.power - 1))),
      ),
    );
  }

  /**
   * Widens the sector of the spectrum to the singularities that are near it or are no poles. Other poles stay `apart`,
   * where a solve or a few give their residues, unless they decay faster than exp(−decay · t).
   */
  arrange(
    spectrum: Sector,
    { last }: Span,
    decay: number,
  ): { sector: Sector; inside: Singularity[]; apart: Singularity[] } {
    const terms = [...this.load, ...this.prescribed].flat().filter(({ rate }) => rate.im >= 0);
    const [inside, apart]: Singularity[][] = [[], []];
    let { vertex, angle } = spectrum;
    for (const { rate: at } of terms.filter((term, k) => terms.findIndex((other) => isAt(other, term.rate)) === k)) {
      const orders = terms.filter((term) => isAt(term, at)).map(({ power }) => power + 1);
      const highest = Math.max(...orders);
      const isFar = distanceToSector(spectrum, at) * last > 1;
      if (isFar && at.re < -decay * (1 + highest / 4)) continue;
      if (isFar && orders.every(Number.isInteger)) {
        apart.push({ at, order: highest });
        continue;
      }
      inside.push(...[...new Set([highest, Math.min(...orders)])].map((order) => ({ at, order })));
      if (distanceToSector({ vertex, angle }, at) === 0) continue;
      vertex = Math.max(vertex, at.re + Math.min(modulus(at), 2 / last) * Math.sign(at.im));
      angle = Math.max(angle, Math.atan2(at.im, vertex - at.re));
    }
    return { sector: { vertex, angle }, inside, apart };
  }
}
