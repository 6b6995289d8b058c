import type { Bindings } from "../../expression/compile.js";
import { marchRuns, nativeKernels, residualNormsOfRuns } from "../../linalg/reduced-kernels.js";
import { Certifier } from "../online/certifier.js";
import type { Certificate, Galerkin } from "../online/data.js";
import type { Forcing } from "../online/schedule.js";
import { leading, Trajectory } from "../online/trajectory.js";
import { certificateOf, type Projection } from "./projection.js";
import type { Training } from "./training.js";

/** It does not depend on the number of threads, so that the model does not either. */
const MOST_RUNS = 16;
/** How many numbers the states of a batch may take. */
const MOST_NUMBERS = 1 << 23;

/** A copy that the next forcing leaves alone. */
function detached({ stretches, prescribed, initial }: Forcing): Forcing {
  const amplitudes = stretches[0]?.amplitudes.slice();
  return {
    stretches: stretches.map((stretch) => ({ ...stretch, amplitudes })),
    prescribed: prescribed.slice(),
    initial: initial.slice(),
  };
}

function runTogether(trajectories: readonly Trajectory[], forcings: readonly Forcing[]): boolean[] {
  const runs = forcings.map((forcing, k) => {
    trajectories[k].start(forcing);
    return { stretches: forcing.stretches, levels: trajectories[k].levels };
  });
  return marchRuns(trajectories[0].galerkin, runs).map((marches, k) => trajectories[k].finish(marches));
}

/** Runs a reduced model and its bound at a batch of points, on all threads. Each batch overwrites the last. */
export class Scan {
  /** The most points of a batch. */
  readonly size: number;
  readonly certificate: Certificate;
  private readonly galerkin: Galerkin;
  private readonly certifiers: Certifier[] = [];
  private answers: Trajectory[] = [];

  constructor(
    projection: Projection,
    private readonly training: Training,
  ) {
    this.galerkin = projection.galerkin;
    this.certificate = certificateOf(projection, training.stability);
    const numbers = this.galerkin.width * training.schedule.times.length;
    this.size = Math.min(MOST_RUNS, Math.ceil(MOST_NUMBERS / numbers));
  }

  /** The items in batches. */
  batches<Item>(items: readonly Item[]): Item[][] {
    const { size } = this;
    return Array.from({ length: Math.ceil(items.length / size) }, (_, k) => items.slice(k * size, (k + 1) * size));
  }

  run(points: readonly Bindings[]): { certifier: Certifier; forcing: Forcing }[] {
    const { galerkin, certificate, certifiers } = this;
    const { schedule, forcingAt } = this.training;
    const forcings = points.map((point) => detached(forcingAt(point)));
    while (certifiers.length < points.length)
      certifiers.push(new Certifier(galerkin, certificate, schedule, nativeKernels));
    runTogether(
      certifiers.map(({ trajectory }) => trajectory),
      forcings,
    );
    const runs = forcings.map(({ stretches }, k) => {
      const { trajectory, residuals } = certifiers[k];
      return { stretches, levels: trajectory.levels, norms: residuals };
    });
    residualNormsOfRuns(certificate.residual, runs, certificate.noise);
    return forcings.map((forcing, k) => {
      certifiers[k].finish(forcing);
      return { certifier: certifiers[k], forcing };
    });
  }

  /** The relative bounds of the answers that the first few modes give, for some runs of the last batch. */
  answerBounds(runs: ReturnType<Scan["run"]>, modes: number): number[] {
    if (this.answers[0]?.galerkin.height !== modes) this.answers = [];
    const { answers } = this;
    const galerkin = answers[0]?.galerkin ?? leading(this.galerkin, modes);
    while (answers.length < runs.length) answers.push(new Trajectory(galerkin, this.training.schedule, nativeKernels));
    const succeeded = runTogether(
      answers,
      runs.map(({ forcing }) => forcing),
    );
    return runs.map(({ certifier }, k) =>
      succeeded[k] ? certifier.relative(certifier.errorsOf(answers[k])) : Number.POSITIVE_INFINITY,
    );
  }
}
