// The error of the answering model is at most its distance from the richer one plus the error of that. The distance is
// computed for each query. The rest is only known where the full model was solved, which makes the sum an estimate.

/** The share of the largest distance that stands at every time for the richer model's error at these parameters. */
const UNSEEN = 0.5;

/** Of the finite ones. */
export function largestSize(values: Float64Array): number {
  let size = 0;
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i])) size = Math.max(size, Math.abs(values[i]));
  return size;
}

export const distances = (a: Float64Array, b: Float64Array): Float64Array => a.map((x, i) => Math.abs(x - b[i]));

/** The absolute error at each time, from the distances between the two models and an absolute floor. */
export function estimates(gaps: Float64Array, floor: number): Float64Array {
  const rest = UNSEEN * largestSize(gaps) + floor;
  return gaps.map((gap) => (Number.isNaN(gap) ? Number.POSITIVE_INFINITY : gap + rest));
}
