import { benchFile, chronopde, finalOutput } from "../support/chronopde.js";
import { race } from "../support/race.js";
import { agreement, ratio, summarize, type Workload } from "../support/workload.js";

const TOLERANCE = 1e-6;
/** The 200 steps of heat-2d err by 2.9e-6, and the error falls with their square. */
const STEPS = 350;

export const workload: Workload = {
  description: "heat-2d at its final time to 1e-6: the scheme contour beside Crank-Nicolson steps",
  run({ quick, repeats }) {
    const solve = ["solve", benchFile("problems/heat-2d.yaml"), "--json", "--set", `domain.cells=${quick ? 64 : 512}`];
    const contour = [...solve, "--set", `time={points: [0.1], scheme: contour, tolerance: ${TOLERANCE}}`];
    const contenders = [
      { name: `${STEPS} steps`, command: chronopde(solve, { "time.steps": STEPS }) },
      { name: "contour", command: chronopde(contour) },
    ];
    const { ours } = race(contenders, [], repeats);
    const [marching, stepless] = ours.map(summarize);
    const [stepped, inverted] = ours.map(({ runs }) => runs[0]);
    return {
      measurements: [marching, stepless],
      figures: [{ name: "speed-up over marching", value: ratio(marching.seconds, stepless.seconds) }],
      checks: [
        // Each may err by the tolerance.
        agreement("same answer", [[finalOutput(inverted, "centre"), finalOutput(stepped, "centre")]], 2 * TOLERANCE),
      ],
      notes: [`The contour has ${JSON.parse(inverted.output).nodes} nodes.`],
    };
  },
};
