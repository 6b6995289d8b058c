export type Range = readonly [low: number, high: number];

export const EMPTY: Range = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];

/** The range of the finite ones among every `stride`th value, joined to an earlier one. */
export function rangeOf(values: ArrayLike<number>, earlier = EMPTY, start = 0, stride = 1): Range {
  let [low, high] = earlier;
  for (let i = start; i < values.length; i += stride) {
    const value = values[i];
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

export function boxOf(points: ArrayLike<number>, dimension: number): Range[] {
  return Array.from({ length: dimension }, (_, axis) => rangeOf(points, EMPTY, axis, dimension));
}

/** A range that can be drawn: one that is empty, or no wider than rounding, is opened. */
export function opened([low, high]: Range): Range {
  if (low > high) return [0, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low > 1e-11 * size && size > 1e-300) return [low, high];
  const margin = size > 1e-300 ? 0.01 * size : 1;
  return [low - margin, high + margin];
}

/** Round numbers in a range, about `count` of them, and at least `least` apart. */
export function ticksOf([low, high]: Range, count: number, least = 0): number[] {
  const rough = Math.max(least, (high - low) / Math.max(2, count));
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((factor) => 1.4 * factor * unit >= rough) ?? 10);
  const [first, last] = [Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)];
  if (!(last - first < 1000)) return [];
  return Array.from({ length: last - first + 1 }, (_, k) => Number(((first + k) * step).toPrecision(14)));
}

/** At most `most` numbers from 0 to count − 1, evenly spread, with both ends. */
export function spreadIndices(count: number, most: number): number[] {
  const length = Math.min(count, most);
  return Array.from({ length }, (_, k) => Math.round((k * (count - 1)) / Math.max(1, length - 1)));
}
