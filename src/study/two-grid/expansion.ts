// The two models differ from the given ones in their nonlinear terms alone, so that any implicit scheme runs them.
import type { Bindings } from "../../expression/compile.js";
import { TIME } from "../../expression/tree.js";
import type { Algebra } from "../../linalg/algebra.js";
import type { OperatorBlocks } from "../../model/model.js";
import type { NonlinearTerms } from "../../model/nonlinear.js";

export type Correction = "newton" | "frozen";

/** By time, the operands at which the terms were last evaluated. After an iteration those are its solution's. */
export type Readings = Map<number, Float64Array[]>;

/** The same terms, which note what they read. */
export function noting(terms: NonlinearTerms, readings: Readings): NonlinearTerms {
  return {
    ...terms,
    add(operands, bindings, target, scale) {
      terms.add(operands, bindings, target, scale);
      readings.set(
        bindings[TIME],
        operands.map((operand) => operand.slice()),
      );
    },
  };
}

/** N(z) + Σ slopes[k] · (w[k] − z[k]), as a function of the operands w. */
interface Expansion {
  readonly about: readonly Float64Array[];
  readonly value: Float64Array;
  readonly slopes: readonly OperatorBlocks[];
}

/** Terms that are linear in the unknowns: at each time, the given ones expanded about the reading, transferred. */
export function expanded(
  terms: NonlinearTerms,
  { algebra, size }: { algebra: Algebra; size: number },
  correction: Correction,
  readings: Readings,
  transfer: (state: Float64Array) => Float64Array,
): NonlinearTerms {
  const { description, reads, signals, fieldStarts } = terms;
  const known = new WeakMap<Float64Array[], Expansion>();
  let gap: Float64Array | undefined;
  const expansionAt = (bindings: Bindings): Expansion | undefined => {
    const reading = readings.get(bindings[TIME]);
    if (!reading || known.has(reading)) return reading && known.get(reading);
    const [about, value] = [reading.map(transfer), new Float64Array(size)];
    terms.add(about, bindings, value, 1);
    const slopes = reads.map((_, k) =>
      terms.linearize(
        about,
        reads.map((_, other) => Number(other === k)),
        bindings,
        correction,
      ),
    );
    known.set(reading, { about, value, slopes });
    return known.get(reading);
  };
  // A time that the coarse run has not read at, as in a check of stability, takes the terms as they are.
  return {
    ...{ description, reads, signals, fieldStarts },
    isExpansion: true,
    add(operands, bindings, target, scale) {
      const expansion = expansionAt(bindings);
      if (!expansion) return terms.add(operands, bindings, target, scale);
      const { about, value, slopes } = expansion;
      for (let i = 0; i < size; i++) target[i] += scale * value[i];
      for (const [k, { matrix, coupling }] of slopes.entries()) {
        const [operand, centre] = [operands[k], about[k]];
        gap ??= new Float64Array(centre.length);
        for (let i = 0; i < gap.length; i++) gap[i] = operand[i] - centre[i];
        algebra.multiply(matrix, gap.subarray(0, size), target, scale, 1);
        if (gap.length > size) algebra.multiply(coupling, gap.subarray(size), target, scale, 1);
      }
    },
    linearize(operands, factors, bindings, linearization) {
      const expansion = expansionAt(bindings);
      if (!expansion) return terms.linearize(operands, factors, bindings, "newton");
      const { about, slopes } = expansion;
      if (linearization !== "newton" && correction === "newton")
        return terms.linearize(about, factors, bindings, "frozen");
      const sum = (block: keyof OperatorBlocks): OperatorBlocks[typeof block] =>
        algebra.combine(slopes.map((slope, k) => ({ weight: factors[k], matrix: slope[block] })));
      return { matrix: sum("matrix"), coupling: sum("coupling") };
    },
  };
}
