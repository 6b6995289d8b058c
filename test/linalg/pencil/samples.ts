import { fromTriplets } from "../../../src/linalg/sparse/matrix.js";

/** Unit springs in a row. With `end` 2 its ends are held, and with 1 they are free. There are `copies` of it. */
export function chain(size, end, copies = 1) {
  const entries = Array.from({ length: size * copies }, (_, i) => {
    const neighbours = [i % size > 0 && i - 1, i % size < size - 1 && i + 1].filter((j) => j !== false);
    return [[i, i, neighbours.length < 2 ? end : 2], ...neighbours.map((j) => [i, j, -1])];
  }).flat();
  return fromTriplets(size * copies, size * copies, ...[0, 1, 2].map((k) => entries.map((entry) => entry[k])));
}
