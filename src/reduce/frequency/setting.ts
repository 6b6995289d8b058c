import type { Bindings } from "../../expression/compile.js";
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { operatorKey } from "../../model/time-operator.js";
import { type Complex, modulus, raised, times } from "../../time/transform/complex.js";
import { symbolOf, type TimeSymbol } from "../../time/transform/symbols.js";
import type { Inputs, Window } from "./data.js";
import type { Block, Transforms } from "./nodes.js";

/** The terms with one time operator. */
export interface Group {
  readonly symbol: TimeSymbol;
  readonly members: readonly number[];
}

/** The known part of the transformed equation at the nodes of a block. Each node has a real and an imaginary column. */
export interface Sides {
  readonly loads: DenseMatrix;
  /** For each group: its symbol at each node, what its initial and boundary shapes are multiplied by, and the sizes of those factors' parts. */
  readonly groups: readonly { symbols: readonly Complex[]; known: DenseMatrix; sizes: DenseMatrix }[];
}

/** What one set of parameters makes of the inputs. */
export class Setting {
  readonly inputs: Inputs;
  readonly weights: Float64Array;
  readonly groups: readonly Group[];
  readonly blocks: readonly Block[];
  /** For each derivative that is given at t = 0, the amplitudes of the initial shapes and of the boundary shapes. */
  readonly starts: readonly Float64Array[];
  readonly sides: readonly Sides[];

  constructor(
    private readonly transforms: Transforms,
    windows: readonly Window[],
    readonly values: Bindings,
  ) {
    const { terms, initial, scheme } = transforms.inputs;
    this.inputs = transforms.inputs;
    const numbers = transforms.constants(values);
    this.weights = numbers.subarray(0, terms.length);
    const keys = terms.map(({ time }) => operatorKey(time));
    this.groups = [...new Set(keys)].map((key) => ({
      symbol: symbolOf(terms[keys.indexOf(key)].time, values),
      members: [...keys.keys()].filter((q) => keys[q] === key),
    }));
    const given = scheme === "contour" ? Math.max(1, ...this.groups.map(({ symbol }) => symbol.initialValues)) : 0;
    this.starts = Array.from({ length: given }, (_, order) =>
      Float64Array.of(
        ...initial.map((shape, k) => (shape.order === order ? numbers[terms.length + k] : 0)),
        ...this.prescribed(order)(0),
      ),
    );
    this.blocks = transforms.blocks(windows, values);
    this.sides = this.blocks.map((block) => this.sidesOf(block));
  }

  /** A derivative of the boundary shapes' amplitudes. */
  prescribed(order: number): (time: number) => Float64Array {
    return (time) => this.transforms.prescribed(order)(this.values, time);
  }

  private sidesOf({ nodes, isForced }: Block): Sides {
    const { load, initial, prescribed } = this.inputs;
    const rows = initial.length + prescribed.length;
    const add = ({ values, rows }: DenseMatrix, i: number, k: number, { re, im }: Complex, scale = 1): void => {
      values[2 * k * rows + i] += scale * re;
      values[(2 * k + 1) * rows + i] += scale * im;
    };
    const loads = denseMatrix(load.length, 2 * nodes.length);
    for (const [k, node] of nodes.entries()) for (const [i, value] of node.load.entries()) add(loads, i, k, value);
    const groups = this.groups.map(({ symbol }) => {
      const symbols = nodes.map(({ z }) => symbol.at(z));
      const [known, sizes] = [denseMatrix(rows, 2 * nodes.length), denseMatrix(rows, nodes.length)];
      const take = (i: number, k: number, value: Complex, scale: number): void => {
        add(known, i, k, value, scale);
        sizes.values[k * rows + i] += Math.abs(scale) * modulus(value);
      };
      const starts = isForced ? [] : this.starts.slice(0, symbol.initialValues);
      for (const [k, node] of nodes.entries()) {
        for (const [i, value] of node.prescribed.entries()) take(initial.length + i, k, times(symbols[k], value), 1);
        for (const [order, start] of starts.entries()) {
          const factor = times(symbols[k], raised(node.z, -order - 1));
          for (let i = 0; i < rows; i++) take(i, k, factor, -start[i]);
        }
      }
      return { symbols, known, sizes };
    });
    return { loads, groups };
  }
}
