import { arrayEntry, linearTerms } from "../../../equation/array-algebra.js";
import type { FieldAtom, MeasureAtom } from "../../../equation/atoms.js";
import { memoriesIn } from "../../../equation/memory.js";
import type { Problem, TimeSettings } from "../../../equation/problem.js";
import { isSpatial } from "../../../equation/symbols.js";
import { type Bindings, compile } from "../../../expression/compile.js";
import { format } from "../../../expression/format.js";
import { constant, dependsOn, type Expression, isZero, ONE, power, replace } from "../../../expression/tree.js";
import type { SparseMatrix } from "../../../linalg/matrix.js";
import { nativeAlgebra } from "../../../linalg/native-algebra.js";
import { sparseProduct } from "../../../linalg/sparse/build.js";
import { combineSparse } from "../../../linalg/sparse/combine.js";
import { sparseTranspose } from "../../../linalg/sparse/matrix.js";
import type { Outputs } from "../../../model/outputs.js";
import { mapOperator } from "../../../model/time-operator.js";
import { InputError, withPlace } from "../../../support/errors.js";
import { energyOf, fieldsIn, storesEnergy } from "../energy.js";
import { MeasurementList, refuseMemory } from "../measurements.js";
import type { Blocks, BlockTerm } from "./blocks.js";

const MOST_SPELT_OUT = 1000;

const REDUCTIONS = {
  l2: (values: Float64Array): number => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0)),
  max: (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b)),
  min: (values: Float64Array): number => values.reduce((a, b) => Math.min(a, b)),
  sum: (values: Float64Array): number => values.reduce((a, b) => a + b),
};

class OutputLowering {
  readonly measurements = new MeasurementList();
  private readonly lowered = new Map<string, Expression>();

  constructor(
    private readonly blocks: Blocks,
    private readonly terms: readonly BlockTerm[],
    private readonly bind: (expression: Expression) => Expression,
    private readonly time?: TimeSettings,
  ) {}

  lower(expression: Expression): Expression {
    return replace(expression, (part) => {
      const atom = part.kind === "symbol" ? this.blocks.arrays.atoms.get(part.name) : undefined;
      if (!atom || atom.kind === "divergence" || atom.kind === "flux") return undefined;
      if (!this.lowered.has(part.key)) this.lowered.set(part.key, this.lowerAtom(atom));
      return this.lowered.get(part.key);
    });
  }

  private rowsOf(atom: FieldAtom): SparseMatrix {
    return this.blocks.stateRows({ ...atom, weight: ONE, matrix: atom.through?.matrix });
  }

  private lowerAtom(atom: FieldAtom | MeasureAtom): Expression {
    const { measurements, blocks } = this;
    if (atom.kind === "field")
      return measurements.inTime(this.rowsOf(atom), mapOperator(atom.time, this.bind), this.time);
    if (atom.kind === "energy") {
      const fields = fieldsIn(atom, blocks.arrays.atoms);
      const terms = blocks.merge(
        this.terms.filter(({ row, field, time }) => fields.has(row) && fields.has(field) && storesEnergy(time)),
      );
      return energyOf(
        terms.map((term) => ({ ...term, order: term.time.order })),
        measurements,
      );
    }
    const operand = this.bind(atom.operands[0]);
    refuseMemory(memoriesIn([operand], blocks.arrays.atoms));
    const kind = atom.kind === "l2" || atom.kind === "max" || atom.kind === "min" ? atom.kind : "sum";
    const linear = this.fixedRows(operand);
    if (linear && kind === "l2") {
      const gram = sparseProduct(sparseTranspose(linear.rows), linear.rows);
      if (linear.order === 0) return measurements.add({ kind: "norm", gram });
      return power(measurements.add({ kind: "quadratic", gram, order: linear.order }), constant(0.5));
    }
    if (linear?.order === 0 && (kind === "max" || kind === "min")) return measurements.add({ kind, rows: linear.rows });
    return this.general(operand, REDUCTIONS[kind]);
  }

  /** A vector as a fixed matrix times one time derivative of the state, if it is that. */
  private fixedRows(vector: Expression): { rows: SparseMatrix; order: number } | undefined {
    const { arrays } = this.blocks;
    const { terms, known, nonlinear } = linearTerms(arrays, vector, arrays.lengthOfVector(vector));
    if (terms.length === 0 || !isZero(known) || !isZero(nonlinear)) return undefined;
    const { order } = terms[0].time;
    const parts = terms.flatMap((term) =>
      term.weight.kind === "constant" && term.time.order === order
        ? [{ weight: term.weight.value, matrix: this.blocks.stateRows(term) }]
        : [],
    );
    return parts.length === terms.length ? { rows: combineSparse(parts), order } : undefined;
  }

  private general(vector: Expression, reduce: (values: Float64Array) => number): Expression {
    const { arrays } = this.blocks;
    const description = format(vector);
    const images = [...vector.symbols].flatMap((name) => {
      const atom = arrays.fieldAtom(name);
      if (!atom) return [];
      if (atom.time.order > 0)
        throw new InputError(`a time derivative must enter an output linearly, which it does not in ${description}`);
      const rows = this.rowsOf(atom);
      return [{ name, rows, image: new Float64Array(rows.rows) }];
    });
    const [evaluator, known] = [compile([vector]), arrays.inputsOf(vector)];
    const values = new Float64Array(arrays.lengthOfVector(vector));
    const measure = (state: Float64Array, bindings: Bindings): number => {
      const inputs: Record<string, number | Float64Array> = { ...bindings, ...known };
      for (const { name, rows, image } of images) {
        nativeAlgebra.multiply(rows, state, image);
        inputs[name] = image.length === 1 ? image[0] : image;
      }
      evaluator.fill(inputs, values.length, [values]);
      return reduce(values);
    };
    return this.measurements.add({ kind: "general", description, measure });
  }
}

/** A formula has no place for a known vector, so one that holds any is written entry by entry. */
function withoutKnownVectors({ arrays }: Blocks, vector: Expression): Expression[] {
  if (!dependsOn(vector, isSpatial)) return [vector];
  const length = arrays.lengthOfVector(vector);
  if (length <= MOST_SPELT_OUT) return Array.from({ length }, (_, index) => arrayEntry(arrays, vector, index));
  throw new InputError(`an output with a known vector in it can have ${MOST_SPELT_OUT} entries, not ${length}`, {
    hint: "Take some of its entries, or l2(…) or max(…) of it.",
  });
}

export function lowerOutputs(
  problem: Problem,
  blocks: Blocks,
  terms: readonly BlockTerm[],
  bind: (expression: Expression) => Expression,
): Outputs {
  const lowering = new OutputLowering(blocks, terms, bind, problem.time);
  const formulas = problem.outputs.map(({ name, entries, isList }) =>
    withPlace(problem.placeOf("outputs", name), () => ({
      name,
      isList: entries.map((entry) => blocks.arrays.lengthOfVector(entry)).some((length) => length > 1) || isList,
      parts: entries.flatMap((entry) => withoutKnownVectors(blocks, entry)).map((part) => lowering.lower(part)),
    })),
  );
  return { measurements: lowering.measurements.list, formulas };
}
