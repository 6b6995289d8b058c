import type { Bindings } from "../expression/compile.js";
import { column, type ExplicitMatrix } from "../linalg/matrix.js";
import { portableAlgebra } from "../linalg/portable-algebra.js";
import type { ReducedKernels } from "../linalg/portable-reduced-kernels.js";
import type { Parameter } from "../model/parameters.js";
import { type Fields, fieldsOf } from "../space/fields.js";
import { InputError } from "../support/errors.js";
import { writeModel } from "./model-file/write.js";
import type { FullBasis, ReducedData } from "./online/data.js";
import { type Answer, type BoundedAnswer, Engine, type QueryOptions } from "./online/engine.js";

/** The solution for one set of parameters. It is expanded one time at a time. */
export interface FieldSeries {
  times: Float64Array;
  /** The mesh and the unknowns on it at times[index]. */
  at(index: number): Fields;
}

function multiply(matrix: ExplicitMatrix, x: Float64Array, y: Float64Array): void {
  if (matrix.kind === "dense") portableAlgebra.multiply(matrix, x, y);
  else {
    const { rowStart, columnIndex, values } = matrix;
    for (let i = 0; i < y.length; i++) {
      y[i] = 0;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) y[i] += values[k] * x[columnIndex[k]];
    }
  }
}

/** A small model that answers for any parameters in their ranges, and says how wrong it can be at most. */
export class ReducedModel {
  readonly title: string;
  /** The number of free unknowns of the full model. */
  readonly unknowns: number;
  /** The number of modes that answer a query. */
  readonly modes: number;
  /** The number of modes that its bound takes, those included. */
  readonly certifyingModes: number;
  readonly tolerance: number;
  /** The worst relative bound at the parameters that the model was trained and validated on. */
  readonly bound: number;
  /** False if that is only an estimate. */
  readonly certified: boolean;
  readonly warnings: readonly string[];
  readonly parameters: readonly Parameter[];
  readonly times: Float64Array;
  readonly offlineSeconds: number;
  /** Whether the model holds its basis and mesh. */
  readonly hasFields: boolean;
  /** Identifies the problem that the model was made from. */
  readonly fingerprint: string;
  readonly #data: ReducedData;
  readonly #kernels: ReducedKernels;
  readonly #engine: Engine;

  /** @internal */
  constructor(data: ReducedData, kernels: ReducedKernels) {
    this.#data = data;
    this.#kernels = kernels;
    this.#engine = new Engine(data, kernels);
    this.title = data.title;
    this.unknowns = data.unknowns;
    this.modes = data.modes;
    this.certifyingModes = data.galerkin.height;
    this.tolerance = data.tolerance;
    this.bound = data.bound;
    this.certified = data.certified;
    this.warnings = [...data.warnings];
    this.parameters = data.inputs.parameters.map(({ range, ...rest }) => ({ ...rest, range: [range[0], range[1]] }));
    this.times = data.inputs.times.slice();
    this.offlineSeconds = data.offlineSeconds;
    this.hasFields = data.fields !== undefined;
    this.fingerprint = data.fingerprint;
  }

  /** The outputs at every time. Parameters that are left out take their defaults. */
  query(values?: Bindings, options?: QueryOptions & { bounds?: true }): BoundedAnswer;
  query(values: Bindings | undefined, options: QueryOptions): Answer & Partial<BoundedAnswer>;
  query(values: Bindings = {}, options: QueryOptions = {}): Answer {
    return this.#engine.query(values, options);
  }

  #fields(): FullBasis {
    if (this.#data.fields) return this.#data.fields();
    throw new InputError("the model was saved without its basis, so it knows its outputs but not its fields", {
      hint: "Reduce the problem again, and keep the fields.",
    });
  }

  /** @internal A function from the index of a time to the state of the full model that the answer stands for. */
  fullStates(values: Bindings = {}, options: Pick<QueryOptions, "extrapolate"> = {}): (index: number) => Float64Array {
    const { basis } = this.#fields();
    const reused = this.#engine.states(values, options);
    const states = { ...reused, values: reused.values.slice() };
    return (index) => {
      if (!(Number.isInteger(index) && index >= 0 && index < states.columns)) {
        throw new InputError(
          `the index of a time must be a whole number from 0 to ${states.columns - 1}, not ${index}`,
        );
      }
      const state = new Float64Array(basis.rows);
      this.#kernels.algebra.multiply(basis, column(states, index), state);
      return state;
    };
  }

  /** The solution on the mesh. */
  fields(values: Bindings = {}, options: Pick<QueryOptions, "extrapolate"> = {}): FieldSeries {
    const { picture } = this.#fields();
    if (!picture) throw new InputError("the model has no mesh to show fields on");
    const stateAt = this.fullStates(values, options);
    return { times: this.times.slice(), at: (index) => fieldsOf(picture, { multiply }, stateAt(index)) };
  }

  /** The model file. */
  toBytes(): Uint8Array {
    return writeModel(this.#data);
  }
}
