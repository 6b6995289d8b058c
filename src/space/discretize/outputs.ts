import type { Atom, FieldAtom, MeasureAtom } from "../../equation/atoms.js";
import { plainField } from "../../equation/conditions.js";
import { memoriesIn } from "../../equation/memory.js";
import { isSpatial } from "../../equation/symbols.js";
import { evaluate } from "../../expression/compile.js";
import {
  add,
  constant,
  dependsOn,
  type Expression,
  isZero,
  multiply,
  ONE,
  power,
  replace,
  scale,
} from "../../expression/tree.js";
import type { Outputs } from "../../model/outputs.js";
import { InputError, withPlace } from "../../support/errors.js";
import { VALUE } from "../space.js";
import { energyOf, stateTerms } from "./energy.js";
import { type PeakFinder, peakFinder } from "./extremes.js";
import { measuredFlux } from "./flux.js";
import { fieldParts } from "./forms.js";
import { type FunctionalEntry, Measurements, refuseMemory } from "./measurements.js";
import { atPoint } from "./point-loads.js";
import { groupBy, type Setting } from "./setting.js";

/** Writes each atom of the outputs in terms of measurements. */
class OutputLowering {
  readonly measurements: Measurements;
  private readonly lowered = new Map<string, Expression>();
  /** An extreme and its coordinates share the points of their line. */
  private readonly lines = new Map<string, PeakFinder>();

  constructor(private readonly setting: Setting) {
    this.measurements = new Measurements(setting);
  }

  lower(
    expression: Expression,
    lowerField: (atom: FieldAtom) => Expression = (atom) => this.nodalValues(atom),
    context = "",
  ): Expression {
    return replace(expression, (part) => {
      const atom = part.kind === "symbol" ? this.setting.problem.atoms.get(part.name) : undefined;
      if (!atom) return undefined;
      const key = context + part.key;
      if (!this.lowered.has(key))
        this.lowered.set(key, atom.kind === "field" ? lowerField(atom) : this.lowerAtom(atom));
      return this.lowered.get(key);
    });
  }

  private lowerAtom(atom: Exclude<Atom, FieldAtom>): Expression {
    if (atom.kind === "divergence") throw new InputError("an output cannot take second derivatives in space");
    if (atom.kind === "flux")
      return measuredFlux(this.setting, atom.field, atom.facets ?? this.setting.space.mesh.boundary, this.measurements);
    if (atom.kind === "energy") return energyOf(stateTerms(this.setting, atom), this.measurements);
    const measure = { ...atom, operands: atom.operands.map(this.setting.bind) };
    if (measure.kind === "point") return this.pointValue(measure);
    if (measure.kind === "l2") return this.norm(measure);
    if (measure.kind === "max" || measure.kind === "min") return this.extremum(measure, measure.kind);
    const integral = this.integral(measure);
    if (measure.kind === "integral") return integral;
    const size = evaluate(this.integral({ ...measure, operands: [ONE] }));
    return scale(1 / size, integral);
  }

  private nodalValues({ field, slot, time }: FieldAtom): Expression {
    if (slot !== VALUE)
      throw new InputError("a gradient has no values at the nodes", { hint: "Take it at a point, or its mean." });
    refuseMemory([time]);
    const { space, layout } = this.setting;
    return this.measurements.add({
      kind: "linear",
      rows: layout.stateRows(field, space.nodes().rows),
      order: time.order,
    });
  }

  private pointValue({ operands: [operand], where: { point = [] }, label }: MeasureAtom): Expression {
    const { space } = this.setting;
    const valueThere = (trial: FieldAtom): Expression => {
      const { dofs, weights } = space.pointRow(point, trial.slot);
      const row = new Float64Array(space.size);
      for (const [i, dof] of dofs.entries()) row[dof] += weights[i];
      return this.measurements.linear([{ coefficient: ONE, trial, weights: () => row }]);
    };
    return this.lower(atPoint(operand, space.mesh, point), valueThere, label);
  }

  private integral({ operands: [operand], where }: MeasureAtom): Expression {
    const { problem, space } = this.setting;
    const { fields, known, nonlinear } = fieldParts(operand, problem.atoms);
    const entry = (coefficient: Expression, trial?: FieldAtom): FunctionalEntry => ({
      coefficient,
      trial,
      weights: (shape, bindings) =>
        space.functional([{ ...where, entries: [{ slot: trial?.slot ?? VALUE, coefficient: shape }] }], bindings),
    });
    const linear = this.measurements.linear([
      entry(known),
      ...fields.map(([trial, coefficient]) => entry(coefficient, trial)),
    ]);
    if (isZero(nonlinear)) return linear;
    return add(
      linear,
      this.measurements.general(
        [nonlinear],
        (values, bindings) => space.integrate([nonlinear], values, bindings, where)[0],
      ),
    );
  }

  private norm(measure: MeasureAtom): Expression {
    const { problem, space, layout } = this.setting;
    const { operands, where } = measure;
    const parts = operands.map((operand) => fieldParts(operand, problem.atoms));
    refuseMemory(memoriesIn(operands, problem.atoms));
    const hasGram = parts.every(
      ({ fields, known, nonlinear }) =>
        isZero(known) &&
        isZero(nonlinear) &&
        fields.every(([atom, factor]) => atom.time.order === 0 && !dependsOn(factor, (name) => !isSpatial(name))),
    );
    if (!hasGram) {
      const square = add(...operands.map((operand) => multiply(operand, operand)));
      return power(
        this.measurements.general(
          [square],
          (values, bindings) => space.integrate([square], values, bindings, where)[0],
        ),
        constant(0.5),
      );
    }
    const pairs = parts.flatMap(({ fields }) =>
      fields.flatMap(([test, a]) => fields.map(([trial, b]) => ({ test, trial, coefficient: multiply(a, b) }))),
    );
    const blocks = groupBy(pairs, ({ test, trial }) => `${test.field} ${trial.field}`).map((group) => ({
      row: group[0].test.field,
      column: group[0].trial.field,
      matrix: space.product([
        {
          ...where,
          entries: group.map(({ test, trial, coefficient }) => ({ test: test.slot, trial: trial.slot, coefficient })),
        },
      ]),
    }));
    return this.measurements.add({ kind: "norm", gram: layout.stateMatrix(blocks) });
  }

  private extremum({ operands: [operand], where, axis }: MeasureAtom, kind: "max" | "min"): Expression {
    const { problem, space, layout } = this.setting;
    if (where.line || axis !== undefined) {
      const sign = kind === "max" ? 1 : -1;
      const key = `${kind} ${operand.key} ${where.line?.join(";")}`;
      const find = this.lines.get(key) ?? peakFinder(this.setting, scale(sign, operand), where);
      if (where.line) this.lines.set(key, find);
      return this.measurements.general([operand], (values, bindings) => {
        const { value, point } = find(values, bindings);
        return axis === undefined ? sign * value : point[axis];
      });
    }
    const nodes = space.nodes(where);
    const field = plainField(operand, problem.atoms);
    if (field !== undefined) return this.measurements.add({ kind, rows: layout.stateRows(field, nodes.rows) });
    return this.measurements.general([operand], (values, bindings) =>
      nodes.tabulate(operand, bindings, values, kind).reduce((a, b) => Math[kind](a, b)),
    );
  }
}

export function lowerOutputs(setting: Setting): Outputs {
  const { problem } = setting;
  const lowering = new OutputLowering(setting);
  const formulas = problem.outputs.map(({ name, entries, isList }) =>
    withPlace(problem.placeOf("outputs", name), () => {
      const parts = entries.map((entry) => lowering.lower(entry));
      const spatial = parts.find((part) => dependsOn(part, isSpatial));
      if (spatial) {
        throw new InputError(
          `the output ${name} still depends on the position, through ${[...spatial.symbols].find(isSpatial)}`,
          {
            hint: "Take its value at a point, or its mean or integral.",
          },
        );
      }
      return {
        name,
        parts,
        isList: isList || entries.some((entry) => problem.atoms.occurIn(entry, ({ kind }) => kind === "field")),
      };
    }),
  );
  return { measurements: lowering.measurements.list, formulas };
}
