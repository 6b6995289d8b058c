import { writeFileSync } from "node:fs";

export type Point = Record<string, number>;

const modulus = 2 ** 31 - 1;

/**
 * Uniform points in [low, high] by Park and Miller's generator: the same on every machine,
 * and unrelated to any side's training set.
 */
export function randomPoints(names: string[], [low, high]: [number, number], count: number): Point[] {
  let state = 123_456_789;
  const next = (): number => {
    state = (state * 48_271) % modulus;
    return low + (high - low) * (state / modulus);
  };
  return Array.from({ length: count }, () => Object.fromEntries(names.map((name) => [name, next()])));
}

export function writePoints(path: string, points: Point[]): void {
  const rows = [Object.keys(points[0]), ...points.map((point) => Object.values(point))];
  writeFileSync(path, `${rows.map((row) => row.join(",")).join("\n")}\n`);
}
