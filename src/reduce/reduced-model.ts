import type { Bindings } from "../expression/compile.js";
import { column, type DenseMatrix, type ExplicitMatrix } from "../linalg/matrix.js";
import { portableAlgebra } from "../linalg/portable-algebra.js";
import type { ReducedKernels } from "../linalg/portable-reduced-kernels.js";
import { bindParameters, type Parameter, rangeFaults } from "../model/parameters.js";
import { type Fields, fieldsOf } from "../space/fields.js";
import { InputError } from "../support/errors.js";
import { writeModel } from "./model-file/write.js";
import type { Answer, Body, BoundedAnswer, Engine, FullBasis, ModelData, QueryOptions } from "./online/family.js";
import { splitSignals } from "./online/signal-names.js";
import type { signalRewrite } from "./online/signals.js";

/** The solution for one set of parameters. It is expanded one time at a time. */
export interface FieldSeries {
  times: Float64Array;
  /** The mesh and the unknowns on it at times[index]. */
  at(index: number): Fields;
}

interface FullRun {
  times: Float64Array;
  stateAt(index: number): Float64Array;
  velocityAt?(index: number): Float64Array;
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
  /** The family of the model, as its file names it. */
  readonly kind: string;
  /** The norm of the tolerance, of `bound` and of `stateBounds`. */
  readonly norm: "l2" | "energy";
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
  /** The signals that a query may replace. */
  readonly signals: readonly string[];
  readonly times: Float64Array;
  readonly offlineSeconds: number;
  /** Whether the model holds its basis and mesh. */
  readonly hasFields: boolean;
  /** Identifies the problem that the model was made from. */
  readonly fingerprint: string;
  readonly #data: ModelData;
  readonly #kernels: ReducedKernels;
  readonly #engine: Engine;
  readonly #rewriteOf?: typeof signalRewrite;
  #variant?: { key: string; engine: Engine };

  /** @internal Replacing signals takes the reader of expressions, which a command that must start fast leaves out. */
  constructor(data: ModelData, kernels: ReducedKernels, rewriteOf?: typeof signalRewrite) {
    const { signals, parameters } = splitSignals(data.parameters);
    this.signals = signals;
    this.#rewriteOf = rewriteOf;
    this.#data = data;
    this.#kernels = kernels;
    this.#engine = data.body.engine(kernels);
    this.kind = data.body.family.kind;
    this.norm = data.body.family.norm;
    this.title = data.title;
    this.unknowns = data.unknowns;
    this.modes = data.modes;
    this.certifyingModes = data.certifyingModes;
    this.tolerance = data.tolerance;
    this.bound = data.bound;
    this.certified = data.certified;
    this.warnings = [...data.warnings];
    this.parameters = parameters.map(({ range, ...rest }) => ({ ...rest, range: [range[0], range[1]] }));
    this.times = data.times.slice();
    this.offlineSeconds = data.offlineSeconds;
    this.hasFields = data.fields !== undefined;
    this.fingerprint = data.fingerprint;
  }

  /** The outputs at every time. Parameters that are left out take their defaults. */
  query(values?: Bindings, options?: QueryOptions & { bounds?: true }): BoundedAnswer;
  query(values: Bindings | undefined, options: QueryOptions): Answer & Partial<BoundedAnswer>;
  query(given: Bindings = {}, options: QueryOptions = {}): Answer {
    const { values, warnings } = this.#bind(given, options);
    const answer = this.#engineFor(options).query(values, options);
    answer.warnings.unshift(...warnings);
    const { tolerance } = this.#data;
    if ("bound" in answer && answer.bound > tolerance) {
      const name = answer.certified ? "bound" : "estimate";
      answer.warnings.push(
        `The error ${name} ${answer.bound.toPrecision(3)} exceeds the model's tolerance ${tolerance}.`,
      );
    }
    return answer;
  }

  /** The engine of the last other end time and signals is kept, since queries come in batches. */
  #engineFor({ end, signals }: QueryOptions): Engine {
    if (end === undefined && !signals) return this.#engine;
    const key = `${end} ${JSON.stringify(signals)}`;
    if (this.#variant?.key === key) return this.#variant.engine;
    let body: Body | undefined = this.#data.body;
    if (end !== undefined) body = body.endingAt?.(end);
    if (signals) body = this.#rewriteOf && body?.rewritten?.(this.#rewriteOf(this.#data.parameters, signals));
    if (!body) throw new InputError(`a model of the kind ${this.kind} cannot change its end time or its signals`);
    this.#variant = { key, engine: body.engine(this.#kernels) };
    return this.#variant.engine;
  }

  #bind(given: Bindings, { extrapolate }: QueryOptions): { values: Bindings; warnings: string[] } {
    const { parameters } = this.#data;
    const values = bindParameters(parameters, given);
    return { values, warnings: rangeFaults(parameters, values, extrapolate) };
  }

  #fields(): FullBasis {
    if (this.#data.fields) return this.#data.fields();
    throw new InputError("the model was saved without its basis, so it knows its outputs but not its fields", {
      hint: "Reduce the problem again, and keep the fields.",
    });
  }

  /** A function from the index of a time to the state of the full model that a reduced one stands for. */
  #expander(reused: DenseMatrix): (index: number) => Float64Array {
    const { basis } = this.#fields();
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

  /** @internal The states of the full model that the answer stands for, and their velocities if its norm takes them. */
  fullRun(given: Bindings = {}, options: Omit<QueryOptions, "bounds"> = {}): FullRun {
    const { times, states, velocities } = this.#engineFor(options).run(this.#bind(given, options).values, options);
    return {
      times: times.slice(),
      stateAt: this.#expander(states),
      velocityAt: velocities && this.#expander(velocities),
    };
  }

  /** @internal The projected equation, if the family has one, and the parameters with the hidden ones. */
  equation(): Pick<Body, "projected"> & Pick<ModelData, "parameters"> {
    return { projected: this.#data.body.projected, parameters: this.#data.parameters };
  }

  /** The solution on the mesh. */
  fields(values: Bindings = {}, options: Omit<QueryOptions, "bounds"> = {}): FieldSeries {
    const { picture } = this.#fields();
    if (!picture) throw new InputError("the model has no mesh to show fields on");
    const { times, stateAt } = this.fullRun(values, options);
    return { times, at: (index) => fieldsOf(picture, { multiply }, stateAt(index)) };
  }

  /** The model file. */
  toBytes(): Uint8Array {
    return writeModel(this.#data);
  }
}
