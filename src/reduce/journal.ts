import type { Checkpoint, Keeper, Part } from "../support/keeper.js";
import type { OrthonormalSet } from "./orthonormal-set.js";

/** A costly piece of a reduction: how it grew each set, and what it gave. */
interface Entry {
  readonly label: string;
  readonly before: readonly number[];
  readonly after: readonly number[];
  readonly result?: unknown;
}

/** Members that were computed again must be the stored ones, to within this fraction of their largest entry. */
const AGREEMENT = 1e-9;

/** Plain data as JSON, with its arrays of numbers set aside. */
function encode(entries: readonly Entry[], arrays: Float64Array[]): string {
  return JSON.stringify(entries, (_, value) => {
    if (value instanceof Float64Array) return { $array: arrays.push(value) - 1 };
    return typeof value === "number" && !Number.isFinite(value) ? { $number: String(value) } : value;
  });
}

function decode(text: string, arrays: readonly Float64Array[]): Entry[] {
  return JSON.parse(text, (_, value) =>
    value?.$array >= 0 ? arrays[value.$array] : typeof value?.$number === "string" ? Number(value.$number) : value,
  );
}

function agree(own: Float64Array, stored: Float64Array): boolean {
  const limit = AGREEMENT * own.reduce((largest, entry) => Math.max(largest, Math.abs(entry)), 0);
  return own.every((entry, i) => Math.abs(entry - stored[i]) <= limit);
}

/**
 * Lets a resumed reduction skip its costly pieces. The search is deterministic, so it runs again, and each piece that
 * it asks for is handed the modes that it found before. Should the search take another turn, as rounding on another
 * machine might make it, the rest is computed afresh. Without a checkpoint, the pieces are just done.
 */
export class Journal {
  private sets: readonly OrthonormalSet[] = [];
  private readonly entries: Entry[] = [];
  private ahead?: { entries: Entry[]; members: readonly Float64Array[] };
  private hasNews = false;

  constructor(private readonly checkpoint?: Checkpoint) {}

  /** For work that keeps its own state, and calls `advance` when that has changed. */
  get keeper(): Keeper | undefined {
    return this.checkpoint;
  }

  /** Names the sets that the pieces grow. They must keep the members that a piece has left. */
  watch(sets: readonly OrthonormalSet[]): void {
    this.sets = sets;
    const saved = this.checkpoint?.keep("journal", () => this.describe());
    if (saved?.words) this.ahead = { entries: decode(saved.words[0], saved.arrays), members: saved.arrays };
  }

  /** `label` holds all that decides the piece, beside the sets. It and the result are plain data. */
  async piece<Result>(label: unknown, work: () => Result | Promise<Result>): Promise<Result> {
    if (!this.checkpoint) return work();
    const start = { label: JSON.stringify(label), before: this.counts() };
    const known = this.recall(start);
    const result = known ? (known.result as Result) : await work();
    this.entries.push({ ...start, after: this.counts(), result });
    if (!known) this.advance();
    return result;
  }

  advance(): void {
    this.hasNews = true;
    this.offer();
  }

  /** May come at any time, since a piece counts only once it is done. */
  offer(): void {
    if (this.hasNews && this.checkpoint?.offer()) this.hasNews = false;
  }

  private counts(): number[] {
    return this.sets.map(({ count }) => count);
  }

  private describe(): Part {
    const counts = this.entries.at(-1)?.after;
    const arrays = this.sets.map((set, k) => set.members().values.subarray(0, set.size * (counts?.[k] ?? 0)));
    return { words: [encode(this.entries, arrays)], arrays };
  }

  private recall({ label, before }: Pick<Entry, "label" | "before">): Entry | undefined {
    const { sets, entries, ahead } = this;
    const entry = ahead?.entries[entries.length];
    const isSame = (set: OrthonormalSet, k: number): boolean => {
      const checked = entries.at(-1)?.after[k] ?? 0;
      return ahead !== undefined && agree(set.members(checked).values, ahead.members[k].subarray(set.size * checked));
    };
    if (!ahead || entry?.label !== label || entry.before.join() !== before.join() || !sets.every(isSame)) {
      this.ahead = undefined;
      return undefined;
    }
    for (const [k, set] of sets.entries())
      set.restore(entry.after[k] - before[k], ahead.members[k].subarray(set.size * before[k]));
    return entry;
  }
}
