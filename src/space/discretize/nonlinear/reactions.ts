import type { Atom, Atoms } from "../../../equation/atoms.js";
import { coordinateInputs } from "../../../equation/signs.js";
import { add, type Expression, isZero, multiply, ONE, ZERO } from "../../../expression/tree.js";
import { formatPoint } from "../../../geometry/extent.js";
import { column } from "../../../linalg/matrix.js";
import { identityMatrix } from "../../../linalg/sparse/build.js";
import { sparseTranspose } from "../../../linalg/sparse/matrix.js";
import { regionsIn, specialize } from "../../coefficients.js";
import { VALUE } from "../../space.js";
import type { Entry } from "../forms.js";
import type { Setting } from "../setting.js";
import { atomsIn } from "./inputs.js";
import type { Part } from "./part.js";
import { partsFromRows } from "./rows.js";
import { partsOf } from "./weak-form.js";

const isRate = (atom: Atom): boolean => atom.kind === "field" && atom.time.order > 0;
const isDerivative = (atom: Atom): boolean => isRate(atom) || atom.kind !== "field" || atom.slot !== VALUE;

/** The summands with no derivative of the unknowns, and the others. */
function byDerivative(expression: Expression, atoms: Atoms): [Expression, Expression] {
  if (!atoms.occurIn(expression, isDerivative)) return [expression, ZERO];
  if (expression.kind !== "call") return [ZERO, expression];
  const { operation, args } = expression;
  const varying = args.filter((arg) => atoms.occurIn(arg));
  if (operation === "multiply" && varying.length === 1) {
    const factors = args.filter((arg) => arg !== varying[0]);
    const [plain, rest] = byDerivative(varying[0], atoms);
    return [multiply(...factors, plain), multiply(...factors, rest)];
  }
  if (operation !== "add") return [ZERO, expression];
  const parts = args.map((arg) => byDerivative(arg, atoms));
  return [add(...parts.map(([plain]) => plain)), add(...parts.map(([, rest]) => rest))];
}

/** Parts the reactions from the rest. Flux conditions and equations without a time derivative have none. */
export function byReaction({ problem }: Setting, entries: readonly Entry[]): { reactions: Entry[]; others: Entry[] } {
  const { atoms, equations } = problem;
  const parts = entries.map(({ field, test, facets, coefficient }) => {
    const evolves = equations[field].slots.some((slot) => atoms.occurIn(slot, isRate));
    return evolves && test === VALUE && !facets ? byDerivative(coefficient, atoms) : [ZERO, coefficient];
  });
  const [reactions, others] = [0, 1].map((kind) =>
    entries
      .map((entry, k) => ({ ...entry, coefficient: parts[k][kind] }))
      .filter(({ coefficient }) => !isZero(coefficient)),
  );
  return { reactions, others };
}

/** Reactions as the mass matrix times their values at the nodes (Wu and Zhang), wherever they have such values. */
export function reactionParts(setting: Setting, entries: readonly Entry[]): Part[] {
  const { problem, space, layout } = setting;
  const { positions, mesh, size } = space;
  const mass = space.operator([{ entries: [{ test: VALUE, trial: VALUE, coefficient: ONE }] }]);
  const hasRegions = regionsIn(entries.map(({ coefficient }) => coefficient)).length > 0;
  if (space.isModal || hasRegions || mass.kind !== "sparse") return partsOf(setting, entries);
  const [columns, identity] = [sparseTranspose(mass), identityMatrix(size)];
  const known = coordinateInputs(positions.values, mesh.dimension);
  return entries.flatMap(({ field, coefficient, place }) => {
    const expression = specialize(coefficient, {}, [], mesh.dimension);
    return partsFromRows(
      atomsIn([expression], problem.atoms).map((input) => ({
        ...input,
        rows: layout.stateRows(input.atom.field, identity),
      })),
      { expression, field, place, rows: layout.stateRows(field, columns) },
      known,
      (node) => `at the point ${formatPoint([...column(positions, node)])}`,
    );
  });
}
