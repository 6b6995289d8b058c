import type { Expression } from "../../expression/tree.js";
import type { DenseMatrix } from "../../linalg/matrix.js";
import type { Formula } from "../../model/outputs.js";
import type { NpyArray, NpyValues } from "../../support/npy.js";
import type { Signals } from "../online/data.js";

/** Collects the arrays and the expressions of a model file. */
export class ModelWriter {
  readonly arrays: Record<string, NpyArray> = {};
  readonly expressions: Expression[] = [];

  put(name: string, array: DenseMatrix | NpyValues): void {
    this.arrays[name] =
      "kind" in array
        ? { shape: [array.rows, array.columns], values: array.values }
        : { shape: [array.length], values: array };
  }

  /** The position by which the manifest refers to the expression. */
  expression(expression: Expression): number {
    return this.expressions.push(expression) - 1;
  }

  signals(name: string, { amplitudes, table }: Signals): number[] {
    this.put(`tables/${name}`, table);
    return amplitudes.map((amplitude) => this.expression(amplitude));
  }

  formulas(formulas: readonly Formula[]): object[] {
    return formulas.map(({ name, parts, isList }) => ({
      name,
      parts: parts.map((part) => this.expression(part)),
      isList,
    }));
  }
}
