import { readFileSync } from "node:fs";
import type { Problem, ReducedModel } from "../../src/index.js";
import { chronopde, loadLibrary } from "../support/chronopde.js";
import { canUseMpi, isInstalled, noMpiNote } from "../support/peers.js";
import type { Point } from "../support/points.js";
import { scratchFile } from "../support/process.js";
import { type PymorResult, pymorContender, readPymor } from "../support/pymor.js";
import { race } from "../support/race.js";
import { blockPoints, blockProblem } from "../support/thermal-block.js";
import {
  agreement,
  type Check,
  type Findings,
  type Measurement,
  ratio,
  type Settings,
  spread,
  summarize,
  type Workload,
} from "../support/workload.js";

/** Our tolerance. The comparison holds only if it makes our true error no larger than pyMOR's, which is checked. */
const tolerance = 9e-4;

/** At so many of the points the two full models are compared, which shows that they are the same discrete problem. */
const fullSolves = 3;

const warmUpRounds = 5;
const roundsPerRepeat = 5;

function fromRounds(name: string, seconds: number[]): Measurement {
  return { name, repeats: seconds.length, seconds: spread(seconds) };
}

/** The mean time of a query in each round over the points. */
function timeQueries(model: ReducedModel, points: Point[], bounds: boolean, repeats: number): number[] {
  const round = (): number => {
    const start = performance.now();
    for (const point of points) model.query(point, { bounds });
    return (performance.now() - start) / 1000 / points.length;
  };
  return Array.from({ length: warmUpRounds + roundsPerRepeat * repeats }, round).slice(warmUpRounds);
}

function describeErrors(name: string, modes: number, errors: number[]): string {
  const { max, median } = spread(errors);
  return `${name}: ${modes} modes, true error ${max.toExponential(2)} at worst, median ${median.toExponential(2)}`;
}

async function sameAnswers(
  problem: Problem,
  model: ReducedModel,
  points: Point[],
  pymor: PymorResult,
): Promise<Check[]> {
  const { solve } = await loadLibrary();
  const finalProbe = ({ probe }: Record<string, Float64Array>): number => probe[probe.length - 1];
  const full: [number, number][] = [];
  for (const [i, parameters] of points.slice(0, fullSolves).entries()) {
    full.push([finalProbe((await solve(problem, { parameters })).outputs), pymor.fullProbes[i]]);
  }
  const reduced = points.map((point, i): [number, number] => [
    finalProbe(model.query(point).outputs),
    pymor.reducedProbes[i],
  ]);
  return [
    agreement("same answer as pyMOR's full model", full, 1e-9),
    agreement("same answer as pyMOR's reduced model", reduced, 5e-3),
  ];
}

async function run({ quick, repeats }: Settings): Promise<Findings> {
  const { check, loadProblem, openModel } = await loadLibrary();
  const cells = quick ? 32 : 256;
  const points = blockPoints(quick ? 10 : 50);
  const settings = { "domain.cells": cells, "reduce.tolerance": tolerance };
  const file = scratchFile("block.rom");
  const reduce = ["reduce", blockProblem, "--out", file];
  const mpi = canUseMpi();
  const series = race(
    [
      {
        name: "chronopde, offline",
        command: chronopde(reduce, settings),
        warmUp: chronopde(reduce, { "domain.cells": 8 }),
      },
    ],
    isInstalled("pyMOR") ? [pymorContender(cells, quick ? 2 : 4, points, mpi)] : [],
    repeats,
  );

  const problem = await loadProblem(blockProblem, { set: settings });
  const model = openModel(readFileSync(file));
  const offline = summarize(series.ours[0]);
  const query = fromRounds("chronopde, query", timeQueries(model, points, false, repeats));
  const certified = fromRounds("chronopde, query with bound", timeQueries(model, points, true, repeats));
  const truth = await check(problem, model, { points });
  const checks: Check[] = [
    {
      name: "our bounds are proved and hold",
      holds: truth.certified && truth.violations === 0,
      detail: `${truth.violations} violations, worst ${truth.certified ? "bound" : "estimate"} ${truth.bound.toExponential(2)}`,
    },
  ];
  const notes = [
    describeErrors(
      "chronopde",
      model.modes,
      truth.points.map(({ error }) => error),
    ),
  ];
  const peer = series.peers.at(0);
  if (!peer) {
    notes.push("pyMOR is not installed. Run: npm run bench:install");
    return { measurements: [offline, query, certified], figures: [], checks, notes };
  }

  const pymor = readPymor(peer.runs[0]);
  const theirOffline = summarize({ name: `${peer.name}, offline`, runs: [pymor.offline] });
  const theirQuery = fromRounds("pyMOR, query", pymor.querySeconds);
  const theirCertified = fromRounds("pyMOR, query with bound", pymor.certifiedSeconds);
  const theirError = Math.max(...pymor.errors);
  checks.push(...(await sameAnswers(problem, model, points, pymor)), {
    name: "our true error is no larger than pyMOR's",
    holds: truth.error <= theirError,
    detail: `${truth.error.toExponential(2)} against ${theirError.toExponential(2)}`,
  });
  notes.push(describeErrors("pyMOR", pymor.modes, pymor.errors), ...(mpi ? [] : [noMpiNote("pyMOR")]));
  return {
    measurements: [offline, theirOffline, query, theirQuery, certified, theirCertified],
    figures: [
      { name: "speed-up, offline", value: ratio(theirOffline.seconds, offline.seconds), target: { atLeast: 15 } },
      { name: "speed-up, query", value: ratio(theirQuery.seconds, query.seconds), target: { atLeast: 25 } },
      {
        name: "speed-up, query with bound",
        value: ratio(theirCertified.seconds, certified.seconds),
        target: { atLeast: 10 },
      },
    ],
    checks,
    notes,
  };
}

export const workload: Workload = {
  description: "four conductivities, 65 025 unknowns, 100 backward Euler steps: reduction, then 50 unseen parameters",
  run,
};
