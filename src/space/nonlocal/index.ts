import type { Nonlocal } from "../../equation/atoms.js";
import type { Condition } from "../../equation/conditions.js";
import type { Problem } from "../../equation/problem.js";
import type { Bindings } from "../../expression/compile.js";
import { add, type Expression, multiply, replace, ZERO } from "../../expression/tree.js";
import type { Mesh } from "../../geometry/mesh.js";
import { InputError, withPlace } from "../../support/errors.js";
import type { Slot, Space } from "../space.js";
import { checkedNumbers, checkUses, isEnclosed, spacingOf } from "./checks.js";
import { COLLARS, withCollars } from "./collar-space.js";
import { type Piece, piecesOf } from "./pieces.js";
import { withRiesz } from "./riesz-space.js";
import { checkShifted, rieszBands } from "./riesz-weights.js";
import { truncatedBands } from "./truncated-kernel.js";

/** In the band of one matrix. */
const MOST_ENTRIES = 2 ** 26;

/** The nonlocal operators of the equations, each with a field that it acts on. */
export function nonlocalsIn({ equations, atoms }: Problem): { operator: Nonlocal; field: number }[] {
  return equations
    .flatMap(({ slots }) => slots.flatMap(({ symbols }) => [...symbols].map((name) => atoms.get(name))))
    .flatMap((atom) => {
      const operator = atoms.nonlocalOf(atom);
      return operator && atom?.kind === "field" ? [{ operator, field: atom.field }] : [];
    });
}

function piecesOn(space: Space, operator: Nonlocal, problem: Problem, parameters: Bindings): Piece[] {
  const { order, horizon } = withPlace(problem.placeOf("equation"), () =>
    checkedNumbers(operator, problem, parameters),
  );
  const { degree = 1, weights } = problem.space.options;
  const spacingAlong = (points: Float64Array): number =>
    withPlace(problem.placeOf("domain"), () => spacingOf(points, operator.kind));
  if (horizon === undefined) {
    if (weights === "shifted") withPlace(problem.placeOf("space", "weights"), () => checkShifted(order.range[0]));
    return (space.mesh.gridLines ?? []).flatMap((lines, axis) =>
      piecesOf(rieszBands(lines.length, spacingAlong(lines), weights === "shifted"), order, axis),
    );
  }
  if (degree !== 1)
    throw new InputError("nonlocal needs elements of degree 1", { place: problem.placeOf("space", "degree") });
  const spacing = spacingAlong(space.positions.values);
  const cells = horizon / spacing;
  if (2 * cells * space.size > MOST_ENTRIES) {
    throw new InputError(
      `a horizon of ${Math.ceil(cells)} cells on ${space.size} nodes needs more than ${MOST_ENTRIES} entries`,
      {
        place: problem.placeOf("domain"),
        hint: "Take fewer cells or a shorter horizon.",
      },
    );
  }
  const reach = Math.abs(cells - Math.round(cells)) < 1e-12 * cells ? Math.round(cells) : cells;
  return piecesOf(truncatedBands(reach, spacing, order.range[0]), order, 0);
}

function checkBoundary(problem: Problem, mesh: Mesh, kind: string, field: number): void {
  if (isEnclosed(problem, mesh, field) && !mesh.periodicAxes?.length) return;
  const name = problem.atoms.fields[field];
  throw new InputError(`${kind} reads ${name} beyond the boundary, so every side needs a value of it`, {
    place: problem.placeOf("boundary"),
    hint: `Write, for example, rest: ${name} = 0.`,
  });
}

/**
 * The problem with each nonlocal operator written as a weighted sum of fixed ones, and the space that has those as
 * trial slots. An order that depends on parameters without a value stays in the weights.
 */
export function withNonlocals(
  problem: Problem,
  space: Space,
  parameters: Bindings,
): { problem: Problem; space: Space } {
  const { atoms } = problem;
  const uses = nonlocalsIn(problem);
  if (uses.length === 0) return { problem, space };
  const { kind } = uses[0].operator;
  if (uses.some(({ operator }) => operator.kind !== kind))
    throw new InputError(
      "riesz and nonlocal cannot stand in one problem, since they continue the boundary values in different ways",
      { place: problem.placeOf("equation") },
    );
  checkUses(problem, kind);
  for (const { field } of uses) checkBoundary(problem, space.mesh, kind, field);

  const sums = new Map<Nonlocal, (Piece & { readonly slot: Slot })[]>();
  for (const operator of new Set(uses.map((use) => use.operator))) {
    const pieces = piecesOn(space, operator, problem, parameters);
    sums.set(
      operator,
      pieces.map((part, piece) => ({ ...part, slot: atoms.slotOf({ ...operator, piece }) })),
    );
  }
  const expanded = (expression: Expression): Expression =>
    replace(expression, (part) => {
      const atom = part.kind === "symbol" ? atoms.get(part.name) : undefined;
      const operator = atoms.nonlocalOf(atom);
      if (!operator || atom?.kind !== "field") return undefined;
      const pieces = sums.get(operator) ?? [];
      return add(...pieces.map(({ weight, slot }) => multiply(weight, atoms.field(atom.field, slot, atom.time))));
    });
  const equations = problem.equations.map((equation) => ({ ...equation, slots: equation.slots.map(expanded) }));
  const bySlot = new Map([...sums.values()].flat().map((piece) => [piece.slot, piece]));
  if (kind === "riesz") return { problem: { ...problem, equations }, space: withRiesz(space, bySlot) };

  // No equation holds on the collars, so those of the other fields are held at zero.
  const idle = [...equations.keys()]
    .filter((field) => !isEnclosed(problem, space.mesh, field))
    .map(
      (field): Condition => ({
        kind: "value",
        field,
        expression: ZERO,
        facets: COLLARS,
        place: problem.placeOf("boundary"),
      }),
    );
  return {
    problem: { ...problem, equations, conditions: [...idle, ...problem.conditions] },
    space: withCollars(space, bySlot),
  };
}
