import type { Merge } from "./space.js";

/** Gathers the values that cells give their nodes, for what may differ from cell to cell. */
export class NodalValues {
  readonly values: Float64Array;
  private readonly counts: Int32Array;

  /** Without `merge`, a node keeps the last value. */
  constructor(
    size: number,
    private readonly merge?: Merge,
  ) {
    this.values = new Float64Array(size);
    this.counts = new Int32Array(size);
  }

  add(node: number, value: number): void {
    const { values, counts, merge } = this;
    if (++counts[node] === 1 || !merge) values[node] = value;
    else if (merge === "mean") values[node] += (value - values[node]) / counts[node];
    else if (merge === "max" ? value > values[node] : value < values[node]) values[node] = value;
  }
}
