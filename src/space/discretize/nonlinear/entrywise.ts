import type { Problem } from "../../../equation/problem.js";
import { type Expression, isZero, ONE } from "../../../expression/tree.js";
import { sparseProduct } from "../../../linalg/sparse/build.js";
import type { NonlinearTerms } from "../../../model/nonlinear.js";
import { withPlace } from "../../../support/errors.js";
import { countUp, selection } from "../../indices.js";
import type { Blocks } from "../matrices/blocks.js";
import { atomsIn } from "./inputs.js";
import { partsFromRows } from "./rows.js";
import { frameOf, termsOf } from "./terms.js";

/** The nonlinear terms of a problem without a domain: an expression for each equation, which holds entry by entry. */
export function entrywiseTerms(
  problem: Problem,
  blocks: Blocks,
  expressions: readonly Expression[],
  bind: (expression: Expression) => Expression,
): NonlinearTerms {
  const { arrays, size, starts } = blocks;
  const parts = expressions.flatMap((expression, field) => {
    if (isZero(expression)) return [];
    const [length, place] = [arrays.lengthOf(field), problem.placeOf("equation", field)];
    const inputs = withPlace(place, () => atomsIn([expression], problem.atoms)).map((input) => {
      const own = blocks.stateRows({ ...input.atom, weight: ONE, matrix: input.atom.through?.matrix });
      // A scalar is the same in every entry.
      return { ...input, rows: own.rows === length ? own : sparseProduct(selection(new Int32Array(length), 1), own) };
    });
    const rows = selection(
      countUp(length).map((i) => starts[field] + i),
      size,
    );
    const describe = (entry: number): string => (length > 1 ? `in entry ${entry}` : "");
    return partsFromRows(inputs, { expression, field, place, rows }, arrays.inputsOf(expression), describe);
  });
  const frame = frameOf(parts, parts[0].outputs[0].expression, bind);
  return { ...termsOf(parts, { rows: size, free: size, columns: size }, frame), fieldStarts: starts.slice(0, -1) };
}
