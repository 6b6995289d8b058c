/** How near our value must come. A bare number is a relative tolerance. */
export type Tolerance = number | { readonly absolute: number } | { readonly factor: number } | "at most" | "at least";

/** What one number is compared with. */
export interface Target {
  /** What the paper prints, if it prints anything. */
  readonly published?: number;
  /** What ours must meet. */
  readonly value: number;
  readonly source: "published" | "corrected" | "recomputed" | "exact";
  readonly tolerance: Tolerance;
  /** Why the printed value cannot be right, or cannot be met, in one line. */
  readonly reason?: string;
}

export function published(value: number, tolerance: Tolerance): Target {
  return { published: value, value, source: "published", tolerance };
}

/** A printed value that cannot be right, and the value that takes its place. */
export function corrected(printed: number, value: number, tolerance: Tolerance, reason: string): Target {
  return { published: printed, value, source: "corrected", tolerance, reason };
}

/** A value that the paper does not print, from an independent implementation of its method. */
export function recomputed(value: number, tolerance: Tolerance): Target {
  return { value, source: "recomputed", tolerance };
}

/** A value that the paper does not print, from a closed form or a theorem. */
export function exact(value: number, tolerance: Tolerance): Target {
  return { value, source: "exact", tolerance };
}

/** One computation, and the numbers that are read from it. */
export interface Case {
  readonly label: string;
  /** By the name of the quantity, which may have several: a printed value, say, and a sharper recomputed one. */
  readonly targets: Readonly<Record<string, Target | readonly Target[]>>;
  /** Too long for the quick set. */
  readonly isLong?: boolean;
  /** Our values by the names of the targets; or why even the full set leaves the case out. */
  readonly compute: (() => Promise<Readonly<Record<string, number>>>) | { readonly leftOut: string };
}

export interface Table {
  readonly title: string;
  /** How the table has to be read, where that is not as the paper says. */
  readonly note?: string;
  readonly cases: readonly Case[];
}

export interface Paper {
  /** Words joined by hyphens, which no other paper has as its topic. */
  readonly topic: string;
  /** As cited in a sentence, such as "Tham and Cheung". */
  readonly authors: string;
  /** Absent where it is not known. */
  readonly year?: number;
  /** What the paper is about, in a few words. */
  readonly subject: string;
  /** Reads the data, and computes nothing yet. */
  tables(): Table[];
}

export const citationOf = ({ authors, year }: Pick<Paper, "authors" | "year">): string =>
  year === undefined ? authors : `${authors} (${year})`;

export function meets(ours: number, { value, tolerance }: Target): boolean {
  if (!Number.isFinite(ours)) return false;
  if (tolerance === "at most") return ours <= value;
  if (tolerance === "at least") return ours >= value;
  if (typeof tolerance === "number") return Math.abs(ours - value) <= tolerance * Math.abs(value);
  if ("absolute" in tolerance) return Math.abs(ours - value) <= tolerance.absolute;
  return Math.abs(Math.log(ours / value)) <= Math.log(tolerance.factor);
}
