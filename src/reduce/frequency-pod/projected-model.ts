import { denseAlgebra } from "../../linalg/dense/algebra.js";
import { identityMatrix } from "../../linalg/sparse/build.js";
import { toDense } from "../../linalg/sparse/matrix.js";
import type { Model } from "../../model/model.js";
import type { Measurement } from "../../model/outputs.js";
import type { Projected } from "../online/family.js";
import { cut } from "../online/trajectory.js";

/** The equation of a reduced model on its first few modes, with its linear outputs. */
export function projectedModel(
  { galerkin, weights, load, prescribed, measurements, formulas }: Projected,
  modes: number,
): Pick<Model, "algebra" | "size" | "terms" | "load" | "prescribed" | "outputs"> {
  const { height, width, orders, terms, loads } = galerkin;
  return {
    algebra: denseAlgebra,
    size: modes,
    terms: terms.map((term, q) => ({
      time: { kind: "derivative", order: orders[q] },
      weight: weights[q],
      matrix: cut(term, modes, modes, width),
      coupling: cut(term, modes, 0, height),
    })),
    load: { amplitudes: load.amplitudes, shapes: cut(loads, modes) },
    prescribed: { amplitudes: prescribed.amplitudes, shapes: toDense(identityMatrix(width - height)) },
    outputs: {
      formulas,
      measurements: measurements.map(({ symbol, kind, order, rows: all }): Measurement => {
        const rows = cut(all, all.rows, modes, height);
        return kind === "linear" ? { symbol, kind, order, rows } : { symbol, kind: "max", rows };
      }),
    },
  };
}
