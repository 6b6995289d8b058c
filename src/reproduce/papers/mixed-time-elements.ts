import { type Case, corrected, type Paper, published, recomputed, type Table } from "../paper.js";
import { readTables } from "../runs.js";
import { amplification, UNSTABLE, vibrationsOf, vibrationTable } from "../vibrations.js";

interface Data {
  periods: { steps: number[]; rows: { scheme: string; values: number[] }[] };
  radii: { published: number; reason: string; rows: { scheme: string; steps: number[]; values: number[] }[] };
}

function tables(): Table[] {
  const { periods, radii } = readTables<Data>("time-elements");
  return [
    {
      title: "Tables 4 and 5: spectral radii of an undamped step",
      cases: radii.rows.flatMap(({ scheme, steps, values }) =>
        steps.map((step, k): Case => {
          const label = `${scheme}, h/T = ${step}`;
          if (values[k] !== radii.published) {
            const radius = corrected(radii.published, values[k], { absolute: 1e-6 }, radii.reason);
            return { label, targets: { "spectral radius": radius }, compute: UNSTABLE };
          }
          const targets = { "spectral radius": published(radii.published, { absolute: 1e-12 }) };
          return { label, targets, compute: () => amplification(scheme, 2 * Math.PI * step) };
        }),
      ),
    },
    {
      title: "Only plotted in the paper: period errors",
      cases: periods.rows.flatMap(({ scheme, values }) =>
        periods.steps.map((step, k) => ({
          label: `${scheme}, h/T = ${step}`,
          targets: { "period error": recomputed(values[k], 1e-6) },
          compute: () => amplification(scheme, 2 * Math.PI * step),
        })),
      ),
    },
    ...vibrationsOf("Kim").map(vibrationTable),
  ];
}

export const mixedTimeElements: Paper = {
  topic: "mixed-time-elements",
  authors: "Kim",
  year: 2014,
  subject: "quadratic elements in time for an oscillator: jquad, uquad, ujquad",
  tables,
};
