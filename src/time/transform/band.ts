import { modulus } from "./complex.js";
import type { Pulses } from "./pulses.js";

const SAMPLES_PER_OCTAVE = 24;
const MOST_OCTAVES = 40;

function sizesAt({ at, widths }: Pulses, frequency: number): number[] {
  const sizes = at(frequency).map(modulus);
  return widths.map((width) => Math.hypot(...sizes.splice(0, width)));
}

const largestShare = (parts: readonly number[], totals: readonly number[]): number =>
  Math.max(0, ...parts.map((part, q) => part && part / totals[q]));

/** Over which frequencies some pulses have their content, each measured against its own whole. */
export class Band {
  private readonly frequencies: number[] = [];
  /** The share of ∫ |transform| beyond each of `frequencies`, of the signal for which it is largest. */
  private readonly tails: number[];

  /** `scale` is a typical time, for pulses of no known extent. */
  constructor(pulses: Pulses, scale: number) {
    const [from, to] = pulses.extent(0.1);
    const lowest = 1 / (4 * (to - from || scale));
    const [masses, totals]: [number[][], number[]] = [[], []];
    const highest = Math.max(0, ...pulses.carriers);
    for (let octave = 0, quiet = 0, low = 0; octave < MOST_OCTAVES && (quiet < 2 || low < highest); octave++) {
      const high = lowest * 2 ** octave;
      const even = Array.from({ length: SAMPLES_PER_OCTAVE }, (_, k) => low + ((high - low) * k) / SAMPLES_PER_OCTAVE);
      const near = pulses.carriers.flatMap((carrier) =>
        [-32, -16, -8, 0, 8, 16, 32].map((by) => carrier + by * lowest),
      );
      const edges = [...even, ...near.filter((edge) => edge > low && edge < high), high].sort((a, b) => a - b);
      const before = totals.slice();
      for (const [k, edge] of edges.slice(0, -1).entries()) {
        const width = edges[k + 1] - edge;
        const row = sizesAt(pulses, edge + 0.382 * width).map((size) => width * size);
        for (const [q, mass] of row.entries()) totals[q] = (totals[q] ?? 0) + mass;
        this.frequencies.push(edge);
        masses.push(row);
      }
      const added = largestShare(
        totals.map((total, q) => total - (before[q] ?? 0)),
        totals,
      );
      quiet = added < 1e-10 && totals.some((total) => total > 0) ? quiet + 1 : 0;
      low = high;
    }
    const rest = totals.map(() => 0);
    this.tails = masses
      .reverse()
      .map((row) => {
        for (const [q, mass] of row.entries()) rest[q] += mass;
        return largestShare(rest, totals);
      })
      .reverse();
  }

  /** The share of the content that lies beyond a frequency, at most. */
  tail(frequency: number): number {
    const index = this.frequencies.findLastIndex((edge) => edge <= frequency);
    return index === this.frequencies.length - 1 ? 0 : this.tails[index];
  }

  /** The least frequency beyond which no more than this share lies. */
  cutoff(share: number): number {
    return (
      this.frequencies[Math.max(1, this.tails.findLastIndex((tail) => tail > share) + 1)] ??
      this.frequencies[this.frequencies.length - 1]
    );
  }

  /** Whether the content falls off faster than a low power, as it does not for a signal with kinks. */
  get isSmooth(): boolean {
    return this.cutoff(1e-8) < 40 * this.cutoff(1e-2);
  }
}
