import { TIME } from "../../expression/tree.js";
import { column, type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { type Source, signalsAt, timeDerivativeOf } from "../../model/source.js";
import { addScaled, type System } from "../../time/system.js";
import { sideBySide } from "../orthonormal-set.js";
import type { Sample, Tableau } from "./tableau.js";

/** A function that adds samples of a source's amplitudes to `target`. */
function sampler(source: Source, { run }: System): (samples: readonly Sample[], target: Float64Array) => void {
  const signals: ReturnType<typeof signalsAt>[] = [];
  const derived = (order: number): Source => (order === 0 ? source : timeDerivativeOf(derived(order - 1)));
  return (samples, target) => {
    if (target.length === 0) return;
    for (const { time, weight, derivative = 0 } of samples) {
      signals[derivative] ??= signalsAt(derived(derivative).amplitudes, run.parameters);
      addScaled(target, weight, signals[derivative](time));
    }
  };
}

/** What the load and the prescribed values put on the right of a step, as fixed shapes with amplitudes. */
export class StepData {
  /** Those of the load, then those of the prescribed values under each time derivative. */
  readonly shapes: DenseMatrix;
  private readonly values: Float64Array;
  private readonly parts: Float64Array[];
  private readonly addLoad: ReturnType<typeof sampler>;
  private readonly addPrescribed: ReturnType<typeof sampler>;

  constructor(private readonly system: System) {
    const { load, prescribed } = system.model;
    const blocks = [load.shapes];
    for (let order = 0; order <= system.order; order++) {
      const block = denseMatrix(system.size, prescribed.shapes.columns);
      for (let k = 0; k < block.columns; k++) {
        const state = system.newState();
        state.set(column(prescribed.shapes, k), system.size);
        system.apply(order, state, column(block, k), -1);
      }
      blocks.push(block);
    }
    this.shapes = sideBySide(blocks);
    this.values = new Float64Array(this.shapes.columns);
    let end = 0;
    this.parts = blocks.map(({ columns }) => {
      end += columns;
      return this.values.subarray(end - columns, end);
    });
    this.addLoad = sampler(load, system);
    this.addPrescribed = sampler(prescribed, system);
  }

  /** For step n. The array is reused. */
  amplitudes(tableau: Tableau, n: number): Float64Array {
    this.values.fill(0);
    this.addLoad(tableau.load(n), this.parts[0]);
    if (this.parts[1].length > 0) {
      for (const [order, samples] of tableau.prescribed(n).entries())
        this.addPrescribed(samples, this.parts[order + 1]);
    }
    return this.values;
  }

  /** Writes the amplitudes of the model's prescribed shapes. */
  boundary(samples: readonly Sample[], target: Float64Array): void {
    this.addPrescribed(samples, target.fill(0));
  }

  /** Adds the part of the load of step n that has no fixed shape. */
  addUnsplit(tableau: Tableau, n: number, target: Float64Array): Float64Array {
    const { model, run } = this.system;
    const { unsplit } = model.load;
    if (!unsplit) return target;
    for (const { time, weight } of tableau.load(n))
      addScaled(target, weight, unsplit.evaluate({ ...run.parameters, [TIME]: time }));
    return target;
  }
}
