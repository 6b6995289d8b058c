import type { Atoms } from "../../../equation/atoms.js";
import type { Problem } from "../../../equation/problem.js";
import { regionSymbol } from "../../../equation/symbols.js";
import type { WeakEquation } from "../../../equation/weak-form.js";
import {
  add,
  divide,
  type Expression,
  isZero,
  multiply,
  ONE,
  replace,
  scale,
  substitute,
  subtract,
  symbol,
  TIME,
  ZERO,
} from "../../../expression/tree.js";
import { hasMemory } from "../../../model/time-operator.js";
import { InputError } from "../../../support/errors.js";
import { cellGrouping } from "../../cell-groups.js";
import { regionsIn, specialize } from "../../coefficients.js";
import { groupBy, type Setting } from "../../discretize/setting.js";
import { ExtendedAtoms, extendedSetting, inTime, type Reading, reread, rereadResults } from "../extended.js";
import { divergenceOf, lameConstants, slopeIn } from "./lame.js";

/** The cells in which the elastic constants have one formula. */
export interface Material {
  readonly cells: Int32Array;
  /** 1 in those cells, and 0 elsewhere. */
  readonly indicator: Expression;
  readonly lambda: Expression;
  /** What stands for λ in the stress of the velocity. */
  readonly viscosity: Expression;
}

/** The equations in the displacement and p = λ div u. */
export interface PressureForm {
  readonly setting: Setting;
  /** The pressure jumps with the material, so each whose λ is not zero has a field, after the displacement's. */
  readonly pressures: readonly (Material & { readonly field: number })[];
  readonly materials: readonly Material[];
}

function materialsOf({ problem, space: { mesh }, bind }: Setting): Material[] {
  const [elastic, viscous] = [0, 1].map((order) =>
    lameConstants(problem, problem.atoms, problem.unknowns[0].fields, order),
  );
  const constants = [elastic.lambda, viscous.lambda, elastic.mu];
  const regions = regionsIn(constants);
  const parts = cellGrouping(mesh)({}, regions).map(({ blockIndex, cells, regions: own }) => {
    const first = mesh.blocks.slice(0, blockIndex).reduce((sum, { count }) => sum + count, 0);
    const inRegion = (name: string): Expression => symbol(regionSymbol(name));
    return {
      cells: [...cells].map((cell) => first + cell),
      indicator: multiply(
        ...regions.map((name) => (own.includes(name) ? inRegion(name) : subtract(ONE, inRegion(name)))),
      ),
      values: constants.map((each) => specialize(each, {}, own, mesh.dimension)),
    };
  });
  const alike = groupBy(parts, ({ values }) => values.map(({ key }) => key).join());
  return alike.map((group) => {
    const indicators = groupBy(group, ({ indicator }) => indicator.key).map(([{ indicator }]) => indicator);
    return {
      cells: Int32Array.from(group.flatMap(({ cells }) => cells)).sort(),
      indicator: alike.length === 1 ? ONE : add(...indicators),
      lambda: bind(group[0].values[0]),
      viscosity: bind(group[0].values[1]),
    };
  });
}

const DILATION = symbol("the dilation");

/** stress − λ · divergence. Where the divergence stands whole it is taken out whole, or a large λ would swallow μ. */
function withoutDilation(stress: Expression, lambda: Expression, divergence: Expression): Expression {
  const marked = replace(stress, (part) => (part.key === divergence.key ? DILATION : undefined));
  const excess = subtract(slopeIn(marked, DILATION), lambda);
  return add(substitute(marked, { [DILATION.name]: 0 }), multiply(excess, divergence));
}

function checkMaterials({ placeOf, atoms }: Problem, materials: readonly Material[]): void {
  const place = placeOf("equation");
  const hint = "The method fe takes this equation.";
  if (materials.some(({ lambda, viscosity }) => atoms.occurIn(lambda) || atoms.occurIn(viscosity)))
    throw new InputError("the method mini needs a stress that is linear in the displacement", { place, hint });
  if (materials.some(({ lambda, viscosity }) => lambda.symbols.has(TIME) && !isZero(viscosity)))
    throw new InputError("the method mini cannot damp a stress whose λ changes with time", { place, hint });
}

/** (1 + τ ∂/∂t) applied to what `of` gives for each order, with the material's retardation time τ. */
function damped({ lambda, viscosity }: Material, of: (order: number) => Expression): Expression {
  return isZero(viscosity) ? of(0) : add(of(0), multiply(divide(viscosity, lambda), of(1)));
}

export function pressureForm(given: Setting): PressureForm {
  const { problem } = given;
  const { fields } = problem.unknowns[0];
  const materials = materialsOf(given);
  checkMaterials(problem, materials);
  const pressures = materials
    .filter(({ lambda }) => !isZero(lambda))
    .map((material, k) => ({ ...material, field: fields.length + k }));
  const atoms: Atoms = new ExtendedAtoms(
    problem.atoms,
    pressures.map((_, k) => `pressure ${k + 1}`),
  );
  const divergence = (order: number): Expression => divergenceOf(atoms, fields, order);
  const pressure = (field: number, order: number): Expression => atoms.field(field, 0, inTime(order));
  const defect = ({ field, lambda }: PressureForm["pressures"][number], order: number): Expression =>
    subtract(divergence(order), divide(pressure(field, order), lambda));

  // The divergence of the displacement is small only in the mean, and λ times it is noise. So strains take p / λ.
  const reading: Reading = (atom) => {
    if (atom.kind !== "field" || atom.slot !== atom.field + 1 || hasMemory(atom.time)) return undefined;
    const { field, slot, time } = atom;
    const defects = pressures
      .filter(({ lambda }) => time.order === 0 || !lambda.symbols.has(TIME))
      .map((material) => multiply(material.indicator, defect(material, time.order)));
    return subtract(atoms.field(field, slot, time), scale(1 / fields.length, add(...defects)));
  };

  const normalStress = add(
    ...pressures.map((each) =>
      multiply(
        each.indicator,
        damped(each, (order) => pressure(each.field, order)),
      ),
    ),
    ...materials
      .filter(({ lambda }) => isZero(lambda))
      .map(({ indicator, viscosity }) => multiply(indicator, viscosity, divergence(1))),
  );
  const deviatoric = (stress: Expression): Expression =>
    [0, 1].reduce(
      (rest, order) => withoutDilation(rest, lameConstants(problem, atoms, fields, order).lambda, divergence(order)),
      stress,
    );
  const momentum = problem.equations.map(
    (equation, i): WeakEquation => ({
      ...equation,
      slots: equation.slots
        .with(0, reread(equation.slots[0], atoms, reading))
        .with(i + 1, add(deviatoric(equation.slots[i + 1]), normalStress)),
    }),
  );
  // Damping the constraint like the pressure keeps the matrices symmetric, and changes no solution that starts on it.
  const constraints = pressures.map(
    (each): WeakEquation => ({
      slots: [
        multiply(
          each.indicator,
          damped(each, (order) => defect(each, order)),
        ),
        ...fields.map(() => ZERO),
      ],
      hasOuterFactor: false,
    }),
  );
  const setting = extendedSetting(given, {
    atoms,
    unknowns: [{ ...problem.unknowns[0], fields: atoms.fields.map((_, field) => field) }],
    equations: [...momentum, ...constraints],
    ...rereadResults(problem, atoms, reading),
  });
  return { setting, pressures, materials };
}
