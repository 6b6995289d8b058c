import { InputError } from "../../support/errors.js";
import type { Recurrence } from "../algebra.js";
import type { DenseMatrix } from "../matrix.js";
import {
  type AnalysisSummary,
  dispose,
  type Handle,
  type InstructionSet,
  indicesOf,
  native,
  type Ordering,
} from "./kernels.js";
import type { Pattern } from "./matrix.js";
import { requireMemory } from "./memory.js";
import type { Factor, SparseOptions } from "./method.js";

export interface Analysis extends AnalysisSummary {
  readonly handle: Handle<"analysis">;
}

/** An analysis lives as long as the index arrays that it was made from. */
const analyses = new WeakMap<
  Int32Array,
  { rowStart: Int32Array; wanted: Ordering; placed: boolean; analysis: Analysis }
>();

/** The ordering and the structure of the factor, found once for all matrices that share their index arrays. */
export function analyze(pattern: Pattern, options: SparseOptions = {}): Analysis {
  const { ordering = "auto", positions, expectedSolves = 1 } = options;
  const known = analyses.get(pattern.columnIndex);
  if (known?.rowStart === pattern.rowStart && known.wanted === ordering && (known.placed || !positions))
    return known.analysis;
  const coordinates = positions?.values ?? new Float64Array(0);
  const analysis = native((kernels) => {
    const handle = kernels.sparseAnalyze(...indicesOf(pattern), coordinates, ordering, expectedSolves);
    return { handle, ...kernels.sparseDescribeAnalysis(handle) };
  });
  analyses.set(pattern.columnIndex, {
    rowStart: pattern.rowStart,
    wanted: ordering,
    placed: positions !== undefined,
    analysis,
  });
  return analysis;
}

/** The instruction sets that the kernels can use on this processor, the fastest first. */
export function instructionSets(): InstructionSet[] {
  return native((kernels) => kernels.instructionSets());
}

export function chooseInstructions(wanted: string | undefined = process.env.CHRONOPDE_INSTRUCTIONS): InstructionSet {
  const supported = instructionSets();
  const chosen = supported.find((name) => !wanted || name === wanted);
  if (chosen) return chosen;
  throw new InputError(`this processor has no instruction set "${wanted}"`, {
    hint: `Unset CHRONOPDE_INSTRUCTIONS, or set it to one of: ${supported.join(", ")}.`,
  });
}

export class Cholesky implements Factor {
  readonly name = "sparse Cholesky";
  readonly #handle: Handle<"cholesky">;

  constructor(pattern: Pattern, options: SparseOptions = {}) {
    const instructions = chooseInstructions(options.instructions);
    const { handle, factorBytes } = analyze(pattern, options);
    requireMemory(
      `the Cholesky factor of ${pattern.rows} unknowns`,
      factorBytes,
      options.memoryLimit,
      "Use the iterative solver, a coarser mesh or a lower degree, or a machine with more memory.",
    );
    this.#handle = native((kernels) => kernels.sparseCholeskyCreate(handle, instructions));
  }

  factorize(values: Float64Array): boolean {
    return native((kernels) => kernels.sparseCholeskyFactorize(this.#handle, values));
  }

  solve(vectors: Float64Array): void {
    native((kernels) => kernels.sparseCholeskySolve(this.#handle, vectors));
  }

  /** Overwrites each vector b with L⁻¹ b, in the factor's ordering. Its squared length is bᵀ A⁻¹ b. */
  halfSolve(vectors: Float64Array): void {
    native((kernels) => kernels.sparseCholeskyHalfSolve(this.#handle, vectors));
  }

  /** The fused step, for right matrices on the factor's pattern. It keeps the factor alive by itself. */
  recurrence(right: readonly Float64Array[], loads: DenseMatrix): Recurrence {
    const handle = native((kernels) => kernels.recurrenceCreate(this.#handle, loads.values, loads.columns, ...right));
    return {
      method: this.name,
      start(states: readonly Float64Array[]): void {
        native((kernels) => kernels.recurrenceStart(handle, ...states.map((state) => state.subarray(0, loads.rows))));
      },
      advance: (amplitudes, next, extraLoad) =>
        native((kernels) => kernels.recurrenceAdvance(handle, amplitudes, next, extraLoad)),
      dispose: () => dispose(handle),
    };
  }

  dispose(): void {
    dispose(this.#handle);
  }
}
