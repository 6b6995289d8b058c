import { TIME } from "../../expression/tree.js";
import { lagrangeWeights } from "../../model/lagrange.js";
import type { NonlinearTerms } from "../../model/nonlinear.js";
import { gaussLegendre } from "../../support/gauss-legendre.js";
import { type Block, blockMatrix } from "../blocks.js";
import { addScaled, type System } from "../system.js";
import { type Equations, Iteration } from "./iteration.js";

/** Exact for a coefficient that is linear in the unknowns. */
const GAUSS_POINTS = 4;
const STATIONS = [0, 0.5, 1];

/** The two equations of a parabola over a step, with the nonlinear terms integrated along it. */
export class SlabSolver {
  private readonly iteration: Iteration;
  private readonly x: Float64Array;
  private readonly image: Float64Array;
  private readonly operands: Float64Array[];
  private readonly bindings: Record<string, number>;
  /** At each Gauss point: its weight with each test function, and the stations' weights in the value and its slope. */
  private readonly rule: { s: number; tests: number[]; shapes: number[][] }[];

  /** `weights` are those of the linear terms, by test function, time derivative and station. */
  constructor(
    private readonly system: System,
    private readonly nonlinear: NonlinearTerms,
    private readonly weights: readonly (readonly (readonly number[])[])[],
  ) {
    const { model, run, size } = system;
    this.iteration = new Iteration(model.algebra, 2 * size, run, { ...run.solver, method: "direct" });
    this.x = new Float64Array(2 * size);
    this.image = new Float64Array(size);
    this.operands = nonlinear.reads.map(() => system.newState());
    this.bindings = { ...run.parameters };
    const gauss = gaussLegendre(GAUSS_POINTS);
    this.rule = Array.from(gauss.points, (s, g) => {
      const shapes = [0, 1].map((order) => lagrangeWeights(STATIONS, s, order));
      return { s, shapes, tests: shapes[0].slice(1).map((test) => test * gauss.weights[g]) };
    });
  }

  /** Writes the free unknowns of the last two of the three `states`. `sides` hold what the linear terms leave. */
  solve(from: number, h: number, states: readonly Float64Array[], sides: readonly Float64Array[]): void {
    const start = states[0].subarray(0, this.system.size);
    for (const half of this.halves(this.x)) half.set(start);
    this.iteration.solve(this.equations(from, h, states, sides), this.x);
    this.place(this.x, states);
  }

  dispose(): void {
    this.iteration.dispose();
  }

  private halves(x: Float64Array): Float64Array[] {
    return [x.subarray(0, this.system.size), x.subarray(this.system.size)];
  }

  private place(x: Float64Array, states: readonly Float64Array[]): void {
    for (const [j, half] of this.halves(x).entries()) states[j + 1].set(half);
  }

  private equations(
    from: number,
    h: number,
    states: readonly Float64Array[],
    sides: readonly Float64Array[],
  ): Equations {
    const { system, nonlinear, operands, bindings, image, rule } = this;
    const { reads, fieldStarts = [0] } = nonlinear;
    const factorsOf = (i: number, j: number): number[] => [h * this.weights[i][0][j + 1], this.weights[i][1][j + 1]];
    const enter = ({ s, shapes }: (typeof rule)[number]): void => {
      bindings[TIME] = from + s * h;
      for (const [k, { order }] of reads.entries()) {
        operands[k].fill(0);
        for (const [j, state] of states.entries()) addScaled(operands[k], shapes[order][j] / h ** order, state);
      }
    };
    return {
      time: from + h,
      key: [h],
      fieldStarts: [...fieldStarts, ...fieldStarts.map((start) => system.size + start)],
      residual: (x, target) => {
        this.place(x, states);
        const rows = this.halves(target.fill(0));
        for (const [i, row] of rows.entries()) {
          addScaled(row, -1, sides[i]);
          for (const [j, half] of this.halves(x).entries())
            for (const [order, factor] of factorsOf(i, j).entries()) system.apply(order, half, row, factor);
        }
        for (const point of rule) {
          enter(point);
          nonlinear.add(operands, bindings, image.fill(0), h);
          for (const [i, row] of rows.entries()) addScaled(row, point.tests[i], image);
        }
      },
      jacobian: (x, linearization) => {
        this.place(x, states);
        const slopes = rule.flatMap((point) => {
          enter(point);
          return reads.map(({ order }, k) => {
            const factors = reads.map((_, other) => (other === k ? h ** (1 - order) : 0));
            return { ...point, order, matrix: nonlinear.linearize(operands, factors, bindings, linearization).matrix };
          });
        });
        const blockAt = (row: number, column: number): Block => {
          const parts = slopes.map(({ tests, shapes, order, matrix }) => ({
            weight: tests[row] * shapes[order][column + 1],
            matrix,
          }));
          return {
            row,
            column,
            matrix: system.model.algebra.combine([...parts, ...system.parts(factorsOf(row, column))]),
          };
        };
        return blockMatrix(system.model.algebra, 2, [blockAt(0, 0), blockAt(0, 1), blockAt(1, 0), blockAt(1, 1)]);
      },
    };
  }
}
