import type { Bindings } from "../../../expression/compile.js";
import { denseAlgebra } from "../../../linalg/dense/algebra.js";
import { columnRange } from "../../../linalg/dense/matrix.js";
import { svd } from "../../../linalg/dense/orthogonal.js";
import { product } from "../../../linalg/dense/products.js";
import { column, type DenseMatrix, denseMatrix, fromColumns } from "../../../linalg/matrix.js";
import { dot } from "../../../linalg/vector.js";
import type { WaveCertifier } from "../../online/waves/certifier.js";
import { Motion } from "../../online/waves/motion.js";
import { waveForcingOf } from "../../online/waves/rule.js";
import { OrthonormalSet, sideBySide } from "../../orthonormal-set.js";
import { someSteps, strongest } from "../enrichment.js";
import type { FullWaves } from "./full-order.js";
import { START_WEIGHT, startingAccelerations, systemAt, type WaveSubspace } from "./subspace.js";

const MOST_DIRECTIONS = 3;
/** The size of the Krylov space. */
const CANDIDATES = 24;

/** Whether a few dozen solves cost clearly less than a full run. A mixed model needs true snapshots of its constraint. */
export const paysToEnrich = ({ model, rule, fields }: FullWaves): boolean =>
  model.size >= 20 * CANDIDATES && rule.times.length > 4 * CANDIDATES && !fields.includes(1);

/** The main directions of the residual of the certifier's last run. */
function residualDirections(subspace: WaveSubspace, certifier: WaveCertifier, weights: Float64Array): DenseMatrix {
  const { stages, layout } = certifier.motion;
  const { width, orders, terms, loads } = certifier.certificate.residual;
  const columns = someSteps(stages.columns).map((n) => {
    const stage = column(stages, n);
    const ofTerms = [...orders].flatMap((order, q) =>
      Array.from({ length: width }, (_, j) => -weights[q] * stage[layout.place(order, j)]),
    );
    return [...ofTerms, ...stage.subarray(0, layout.loads)];
  });
  const coefficients = fromColumns(orders.length * width + layout.loads, columns);
  const { mixes } = strongest(product(sideBySide([...terms, loads]), coefficients), MOST_DIRECTIONS);
  return subspace.parts.combine(subspace.basis.set.members(), product(coefficients, mixes));
}

/** A rational Krylov space of some loads, whose pole lies between the length of the run and the time in which they change. */
function krylovSpace(full: FullWaves, point: Bindings, loads: DenseMatrix, { meter }: WaveCertifier): DenseMatrix {
  const [change, size] = [meter.changes, meter.norms].map((norms) => norms.reduce((a, b) => a + b));
  const shift =
    Math.sqrt(Math.max(1, (change / size) * meter.norms.length) || 1) / (full.rule.step * meter.norms.length);
  const system = systemAt(full, point);
  const krylov = new OrthonormalSet(system.size);
  try {
    for (let block = loads; block.columns > 0 && krylov.count < CANDIDATES; ) {
      const start = krylov.count;
      for (let j = 0; j < block.columns; j++) system.solve([1, shift, shift * shift], column(block, j));
      krylov.absorb(block);
      block = denseMatrix(system.size, krylov.count - start);
      for (let j = 0; j < block.columns; j++) {
        for (const order of [1, 2])
          system.apply(order, column(krylov.members(start), j), column(block, j), shift ** order);
      }
    }
  } finally {
    system.dispose();
  }
  return krylov.members();
}

/**
 * Adds modes for the certifier's last run without a full one, as `Enrichment` does for first order: a reduced run with
 * a Krylov space of the residual added stands in for it. It takes what exceeds a fraction of the run's size, and
 * returns whether that was less than half of the candidates.
 */
export function enrichByTrial(
  subspace: WaveSubspace,
  certifier: WaveCertifier,
  point: Bindings,
  fraction: number,
): boolean {
  const { full, norms, basis } = subspace;
  const { set } = basis;
  const forcing = waveForcingOf(full.inputs, full.rule)(point);
  const candidates = krylovSpace(full, point, residualDirections(subspace, certifier, forcing.weights), certifier);
  const count = set.count;
  const starts = fromColumns(set.size, startingAccelerations(full, norms, point));
  set.appendRelative(starts, fraction);
  set.absorb(candidates);
  const fields = Array<number>(set.count).fill(0);
  const galerkin = subspace.galerkinOn(set.members(), fields, norms.energy.matrix);
  const motion = new Motion(galerkin, norms.constants, full.rule, denseAlgebra);
  const [height, added] = [set.count, set.members(count)];
  set.count = count;
  if (height === count || !motion.run(forcing)) return true;

  const states = someSteps(full.rule.times.length).map((n) => column(motion.levels[0], n).subarray(0, height));
  const size = Math.sqrt(Math.max(...states.map((state) => dot(state, state))));
  const accelerations = [...motion.start.stages, ...(motion.settled?.stages ?? [])].map((stage) =>
    stage.slice(stage.length - height).map((a) => START_WEIGHT * full.rule.step ** 2 * a),
  );
  const tails = [...states, ...accelerations].map((state) => state.subarray(count));
  const { left, values } = svd(fromColumns(height - count, tails));
  const kept = values.filter((value) => value > fraction * size).length;
  if (kept > 0) set.adopt(product(added, columnRange(left, 0, kept)));
  while (basis.fields.length < set.count) basis.fields.push(0);
  return 2 * kept < height - count;
}
