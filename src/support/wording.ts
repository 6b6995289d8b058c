export function digits(value: number, count = 6): string {
  if (value === 0 || !Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  return size >= 1e-3 && size < 1e7
    ? String(Number(value.toPrecision(count)))
    : value.toExponential(count - 1).replace(/\.?0*e/, "e");
}

export function duration(seconds: number): string {
  if (seconds < 1e-3) return `${digits(seconds * 1e6, 3)} µs`;
  return seconds < 1 ? `${digits(seconds * 1e3, 3)} ms` : `${digits(seconds, 3)} s`;
}

export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, count > 9999 ? " " : "")} ${noun}${count === 1 ? "" : "s"}`;
}

export function assignments(values: Readonly<Record<string, number>>): string {
  return Object.entries(values)
    .map(([name, value]) => `${name} = ${digits(value)}`)
    .join(", ");
}

/** What a number that limits the error may be called. */
export const errorWord = (certified: boolean): string => (certified ? "bound" : "estimate");
