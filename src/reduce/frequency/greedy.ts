import type { Bindings } from "../../expression/compile.js";
import { columnRange } from "../../linalg/dense/matrix.js";
import { svd } from "../../linalg/dense/orthogonal.js";
import { product } from "../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import type { pacer } from "../../support/progress.js";
import { Journal } from "../journal.js";
import { identity } from "../offline/projection.js";
import { inner, OrthonormalSet, sideBySide, times } from "../orthonormal-set.js";
import { pod } from "../pod.js";
import type { Trial } from "./common-rule.js";
import type { Projected, Window } from "./data.js";
import { peakOf } from "./engine.js";
import type { FullSystem } from "./full-system.js";
import type { Block, Transforms } from "./nodes.js";
import { Response } from "./response.js";
import { Setting } from "./setting.js";

/** A part of a snapshot below this share of it is rounding error. */
const NEGLIGIBLE = 1e-13;
/** One more snapshot is taken in each round for every so many modes, since a round costs ever more. */
const MODES_PER_SNAPSHOT = 6;
const MODES_PER_CYCLE = 5;
const NODES_AT_ONCE = 16;
/** About how many solutions order the modes. */
const ORDERING_SOLUTIONS = 6000;

/** The largest factor on each node's solution over the times. */
function importance({ nodes, synthesis }: Block): Float64Array {
  const largest = new Float64Array(nodes.length);
  for (const [k, factor] of synthesis(0).moduli.values.entries())
    largest[k % nodes.length] = Math.max(largest[k % nodes.length], factor);
  return largest;
}

/** The solutions of a block, each times its importance. */
function weighted(solutions: DenseMatrix, block: Block, scale = 1): DenseMatrix {
  const factors = importance(block);
  const values = solutions.values.map((entry, k) => scale * factors[Math.floor(k / (2 * solutions.rows))] * entry);
  return { ...solutions, values };
}

/** A real basis that grows by full solutions at the parameters and the nodes where the bound is worst. */
export class Greedy implements Trial {
  projected: Projected;
  private readonly set: OrthonormalSet;

  constructor(
    private readonly full: FullSystem,
    private readonly transforms: Transforms,
    private readonly pace: ReturnType<typeof pacer>,
    private readonly most: number,
    private readonly isTwoLevel: boolean,
    private readonly journal = new Journal(),
  ) {
    const { product, model } = full.parts;
    const { energy } = full.norms;
    this.set = new OrthonormalSet(model.size, energy.matrix);
    // Any first mode will do, since the modes are put in order at the end.
    const seed = times(product, denseMatrix(model.size, 1, new Float64Array(model.size).fill(1)));
    energy.solver.solve(seed.values);
    this.set.appendRelative(seed, NEGLIGIBLE);
    journal.watch([this.set]);
    this.projected = full.project(this.set.members());
  }

  get modes(): number {
    return this.set.count;
  }

  get isFull(): boolean {
    return this.modes >= this.most;
  }

  respond = (windows: readonly Window[], values: Bindings): Response =>
    new Response(this.projected, new Setting(this.transforms, windows, values), nativeAlgebra);

  /** The relative bound at a point, or 0 if only rounding is left, and the node that adds most to it. */
  private assess(setting: Setting): { setting: Setting; error: number; block: number; node: number } {
    const { modes, projected } = this;
    const response = new Response(projected, setting, nativeAlgebra);
    const { states, l2, energy, floors } = response.certified(modes);
    const [bound, norm] = [peakOf(l2), peakOf(response.norms(states))];
    let worst = { share: -1, block: 0, node: 0 };
    for (const [block, errors] of response.reducibleErrors(modes).entries()) {
      for (const [node, factor] of importance(setting.blocks[block]).entries()) {
        const share = errors[node] >= 0 ? factor * errors[node] : Infinity;
        if (share > worst.share) worst = { share, block, node };
      }
    }
    const isSettled = Number.isFinite(bound) && peakOf(energy) <= 1.5 * peakOf(floors);
    return { ...worst, setting, error: isSettled ? 0 : bound < norm ? bound / norm : 1 };
  }

  private take(snapshots: DenseMatrix, share = NEGLIGIBLE): void {
    const squares = this.set.squares(snapshots);
    // The two parts of a solution are measured against their common size.
    this.set.append(
      snapshots,
      squares.map((square, j) => share * Math.sqrt(square + squares[j ^ 1])),
    );
  }

  /** A cycle of Dai, Song and Ba (2025): a POD of each part of the solutions at all nodes, less what the basis holds. */
  private takeLeadingModes(setting: Setting): void {
    const { matrix } = this.full.norms.energy;
    const solutions = sideBySide(
      setting.blocks.map((block, b) => weighted(this.full.solve(setting, b, [...block.nodes.keys()]), block)),
    );
    for (const part of [0, 1]) {
      const columns = Array.from({ length: solutions.columns / 2 }, (_, k) => column(solutions, 2 * k + part));
      const [rest, basis] = [fromColumns(solutions.rows, columns), this.set.members()];
      const least = NEGLIGIBLE * Math.sqrt(peakOf(this.set.squares(rest)));
      product(basis, inner(basis, times(matrix, rest)), { into: rest, scale: -1, keep: 1 });
      const { modes, singularValues } = pod(rest, { product: matrix, modes: MODES_PER_CYCLE });
      const count = singularValues.subarray(0, modes.columns).filter((value) => value > least).length;
      if (count > 0) this.set.adopt(columnRange(modes, 0, count));
    }
  }

  /** Grows until the relative bound at all the points is below the target, as far as rounding and the limit allow. */
  async grow(windows: readonly Window[], points: readonly Bindings[], target: number): Promise<void> {
    const all = points.map((point) => new Setting(this.transforms, windows, point));
    // Points that have met the target seldom fall back, so they are looked at again only at the end.
    for (let open = all, before = 0; this.modes > before && !this.isFull; ) {
      const assessed: ReturnType<Greedy["assess"]>[] = [];
      for (const setting of open) {
        assessed.push(this.assess(setting));
        await this.pace({ stage: "adding modes", done: this.modes });
      }
      const failing = assessed.filter(({ error }) => error > target).sort((a, b) => b.error - a.error);
      if (failing.length === 0 && open.length === all.length) return;
      open = failing.length > 0 ? failing.map(({ setting }) => setting) : all;
      if (failing.length === 0) continue;
      before = this.modes;
      const pointOf = (setting: Setting): Bindings => points[all.indexOf(setting)];
      const [{ setting: worst }] = failing;
      if (this.isTwoLevel) await this.journal.piece(["cycle", pointOf(worst)], () => this.takeLeadingModes(worst));
      // Neighbours in the ranking tend to be neighbours in the ranges, so the choice is spread over it.
      const count = this.isTwoLevel ? 0 : Math.min(failing.length, Math.ceil(before / MODES_PER_SNAPSHOT));
      for (let k = 0; k < count && !this.isFull; k++) {
        const { setting, block, node } = failing[Math.floor((k * failing.length) / (2 * count - 1))];
        await this.journal.piece(["node", pointOf(setting), block, node], () =>
          this.take(this.full.solve(setting, block, [node])),
        );
      }
      this.projected = this.full.project(this.set.members());
    }
  }

  /** Takes in the full solutions at all the nodes of all the points, each up to a share of its size. */
  async absorb(windows: readonly Window[], points: readonly Bindings[], share: number): Promise<void> {
    for (const [done, point] of points.entries()) {
      const setting = new Setting(this.transforms, windows, point);
      for (const [block, { nodes }] of setting.blocks.entries()) {
        const indices = [...nodes.keys()];
        for (let k = 0; k < nodes.length && !this.isFull; k += NODES_AT_ONCE) {
          await this.journal.piece(["nodes", point, block, k], () =>
            this.take(
              this.full.solve(setting, block, indices.slice(k, k + NODES_AT_ONCE)),
              Math.max(NEGLIGIBLE, share),
            ),
          );
          await this.pace({ stage: "solving at the samples", done, total: points.length });
        }
      }
    }
    this.projected = this.full.project(this.set.members());
  }

  /** The same space, in the order of a POD of the reduced solutions. Each counts as much as it adds to the states. */
  ordered(windows: readonly Window[], points: readonly Bindings[]): DenseMatrix {
    const { modes } = this;
    const nodes = windows.reduce((sum, { rule }) => sum + rule.length, 0);
    const snapshots = points.slice(0, Math.max(8, ORDERING_SOLUTIONS / nodes)).flatMap((point) => {
      const response = this.respond(windows, point);
      const peak = peakOf(response.norms(response.states(modes)));
      if (!(peak > 0 && peak < Infinity)) return [];
      return response.solutions(modes).map((solutions, b) => weighted(solutions, response.setting.blocks[b], 1 / peak));
    });
    const padding = identity(modes);
    const { left } = svd(sideBySide([...snapshots, { ...padding, values: padding.values.map((one) => one * 1e-30) }]));
    return product(this.set.members(), left);
  }
}
