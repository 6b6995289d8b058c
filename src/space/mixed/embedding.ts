import type { Bindings } from "../../expression/compile.js";
import { ONE } from "../../expression/tree.js";
import type { Matrix, SparseMatrix } from "../../linalg/matrix.js";
import { toSparse } from "../../linalg/sparse/build.js";
import { sparseTranspose } from "../../linalg/sparse/matrix.js";
import type { Model, OperatorBlocks } from "../../model/model.js";
import type { Measurement, Outputs } from "../../model/outputs.js";
import type { Source } from "../../model/source.js";
import type { Discretization } from "../discretization.js";
import { derivedFields } from "../discretize/derived-fields.js";
import type { Entry, OperatorEntry } from "../discretize/forms.js";
import { lowerOutputs } from "../discretize/outputs.js";
import type { Setting } from "../discretize/setting.js";
import { loadVector, splitSource } from "../discretize/sources.js";
import { assembleTerms } from "../discretize/terms.js";
import { countUp } from "../indices.js";
import { VALUE } from "../space.js";
import { chainProduct, evened, submatrix, times } from "./products.js";

export type Terms = Pick<Model, "terms" | "unsplitTerms" | "memoryTerms">;

/**
 * A mixed space as a subspace of some copies of a scalar one. Forms and outputs are assembled on the copies, as for any
 * system, and then restricted.
 */
export class Embedding {
  private readonly transpose: SparseMatrix;

  /** `map` takes a state, whose first `size` entries are free, to the setting's fields. */
  constructor(
    readonly setting: Setting,
    private readonly map: SparseMatrix,
    readonly size: number,
  ) {
    this.transpose = sparseTranspose(map);
  }

  get prescribedCount(): number {
    return this.map.columns - this.size;
  }

  expand(state: Float64Array): Float64Array {
    return times(this.map, state);
  }

  /** The adjoint of `expand`. */
  gather(values: Float64Array): Float64Array {
    return times(this.transpose, values);
  }

  terms(operator: readonly OperatorEntry[]): Terms {
    const { terms, unsplitTerms, memoryTerms } = assembleTerms(this.setting, operator);
    return {
      terms: terms.map((term) => ({ ...term, ...this.blocks(term) })),
      memoryTerms: memoryTerms?.map((term) => ({ ...term, ...this.blocks(term) })),
      unsplitTerms: unsplitTerms.map((term) => ({
        ...term,
        assemble: (bindings) => this.blocks(term.assemble(bindings)),
      })),
    };
  }

  /** The integrals against the function of each entry of a state. */
  moments(entries: readonly Entry[], bindings: Bindings): Float64Array {
    return this.gather(loadVector(this.setting, entries, bindings));
  }

  load(entries: readonly Entry[]): Source {
    return splitSource(this.size, entries, (group, bindings) => this.moments(group, bindings).subarray(0, this.size));
  }

  derivedFields(): Discretization["derivedFields"] {
    const draw = derivedFields(this.setting);
    return draw && ((state, bindings) => draw(this.expand(state), bindings));
  }

  outputs(): Outputs {
    const { measurements, formulas } = lowerOutputs(this.setting);
    return { formulas, measurements: measurements.map((measurement) => this.measurement(measurement)) };
  }

  /** Rows over the degrees of freedom of one field, as rows over a state. */
  rows(field: number, rows: Matrix): SparseMatrix {
    return chainProduct(this.setting.layout.stateRows(field, rows), this.map);
  }

  /** The L² product of all fields, the added ones included. */
  l2Product(): SparseMatrix {
    const { problem, space, layout } = this.setting;
    const matrix = space.product([{ entries: [{ test: VALUE, trial: VALUE, coefficient: ONE }] }]);
    const blocks = problem.atoms.fields.map((_, field) => ({ row: field, column: field, matrix }));
    return evened(this.restrict(layout.stateMatrix(blocks)));
  }

  private restrict(matrix: Matrix): SparseMatrix {
    return chainProduct(this.transpose, toSparse(matrix), this.map);
  }

  private blocks({ matrix }: OperatorBlocks): OperatorBlocks {
    const whole = this.restrict(matrix);
    const all = countUp(whole.rows);
    const [free, prescribed] = [all.subarray(0, this.size), all.subarray(this.size)];
    return { matrix: evened(submatrix(whole, free, free)), coupling: submatrix(whole, free, prescribed) };
  }

  private measurement(measurement: Measurement): Measurement {
    if ("gram" in measurement) return { ...measurement, gram: this.restrict(measurement.gram) };
    if ("rows" in measurement) return { ...measurement, rows: chainProduct(toSparse(measurement.rows), this.map) };
    return { ...measurement, measure: (state, bindings) => measurement.measure(this.expand(state), bindings) };
  }
}
