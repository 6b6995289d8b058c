import { defineProblem } from "../../io/problem-file/index.js";
import { modes } from "../../study/modes.js";
import { type Paper, published, recomputed, type Table } from "../paper.js";
import { readTables } from "../runs.js";
import { named, targetsFor } from "../series.js";
import { amplification, UNSTABLE, vibrationsOf, vibrationTable } from "../vibrations.js";

interface Data {
  hermite: Record<"steps" | "radii" | "periods", number[]>;
  fiveMasses: Record<"published" | "halfUnits" | "recomputed", number[]>;
}

/** The scheme is first unstable at this ωh. */
const LIMIT = 3.1966;

function tables(): Table[] {
  const { hermite, fiveMasses } = readTables<Data>("time-elements");
  const vibrations = vibrationsOf("Yoshida");
  const [{ problem }] = vibrations.filter(({ title }) => title === "five masses");
  const names = ["longest", "shortest"];
  return [
    {
      title: "The periods of the five masses",
      note: "The paper only draws the model. This is a uniform shear building, whose stiffness is fitted to the periods.",
      cases: [
        {
          label: "k/m = 241.7",
          targets: targetsFor(names, (k) => [
            published(fiveMasses.published[k], { absolute: fiveMasses.halfUnits[k] }),
            recomputed(fiveMasses.recomputed[k], { absolute: 5e-6 }),
          ]),
          async compute() {
            const { frequencies } = await modes(defineProblem(problem), { count: 5 });
            return named(
              names,
              [0, 4].map((k) => (2 * Math.PI) / frequencies[k]),
            );
          },
        },
      ],
    },
    {
      title: "Not in the paper: one undamped step",
      cases: hermite.steps.map((step, k) => ({
        label: `ωh = ${step}`,
        targets: {
          "spectral radius": recomputed(hermite.radii[k], { absolute: 1e-8 }),
          ...(k < hermite.periods.length && { "period error": recomputed(hermite.periods[k], 1e-3) }),
        },
        compute: step < LIMIT ? () => amplification("hermite", step) : UNSTABLE,
      })),
    },
    ...vibrations.map(vibrationTable),
  ];
}

export const hermite: Paper = {
  topic: "hermite",
  authors: "Yoshida, Masuda and Murata",
  subject: "a variational element in time with a cubic adjoint",
  tables,
};
