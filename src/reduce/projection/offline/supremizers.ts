// A constraint's multiplier, such as a pressure, is determined only if the other fields' bases feel each of its modes.
import type { Bindings } from "../../../expression/compile.js";
import { evaluate } from "../../../expression/compile.js";
import { column, type DenseMatrix, type SparseMatrix } from "../../../linalg/matrix.js";
import { nativeAlgebra } from "../../../linalg/native-algebra.js";
import { identityMatrix } from "../../../linalg/sparse/build.js";
import { dot } from "../../../linalg/vector.js";
import type { Model } from "../../../model/model.js";
import { countUp } from "../../../space/indices.js";
import { inner, OrthonormalSet, sideBySide, times } from "../../orthonormal-set.js";
import { unlessItFails } from "../engine.js";
import { blockOf, type Library } from "./library.js";

const isZero = ({ values }: SparseMatrix): boolean => values.every((value) => value === 0);

/** Whether no term of a field's equations holds the field itself. */
export function isConstraint(
  { terms, memoryTerms = [], unsplitTerms }: Model,
  indices: Int32Array,
  at: Bindings,
): boolean {
  const all = [...terms, ...memoryTerms, ...unsplitTerms.map((term) => term.assemble(at))];
  return all.every(({ matrix }) => isZero(blockOf(matrix, indices, indices)));
}

/** The axes of field f, with the responses of that field to the given modes of a multiplier (Rozza and Veroy, 2007). */
export function withSupremizers(
  { terms, unsplitTerms, size }: Model,
  library: Library,
  { f, axes, multipliers, at }: { f: number; axes: DenseMatrix; multipliers: DenseMatrix; at: Bindings },
): DenseMatrix {
  const { indices, compressor, gram = identityMatrix(indices.length) } = library.fields[f];
  const parts = [
    ...terms.map((term) => ({ ...term, weight: evaluate(term.weight, at) })),
    ...unsplitTerms.map((term) => ({ ...term, weight: 1, ...term.assemble(at) })),
  ].filter(({ time }) => time.order === 0);
  if (parts.length === 0 || axes.columns === 0 || multipliers.columns === 0) return axes;
  const whole = nativeAlgebra.combine(parts);
  const responses = times(blockOf(whole, indices, countUp(size)), multipliers);
  if (responses.values.every((value) => value === 0)) return axes;
  const first = library.expand(f, { ...axes, columns: 1, values: column(axes, 0) });
  const stiffness = inner(first, times(whole, first)).values[0];
  const own = stiffness === 0 ? [] : [{ weight: 1 / stiffness, matrix: blockOf(whole, indices, indices) }];
  const solver =
    unlessItFails(() => nativeAlgebra.factorize(nativeAlgebra.combine([{ weight: 1, matrix: gram }, ...own]))) ??
    nativeAlgebra.factorize(gram);
  try {
    solver.solve(responses.values);
  } finally {
    solver.dispose();
  }
  const directions = Array.from({ length: responses.columns }, (_, j) => {
    const response = column(responses, j);
    const length = Math.sqrt(dot(response, response)) || 1;
    return response.map((entry) => entry / length);
  });
  const added = compressor.coordinates(compressor.compress(directions));
  const set = new OrthonormalSet(compressor.set.count);
  set.appendRelative(sideBySide([axes, added]), 1e-8);
  return set.members();
}
