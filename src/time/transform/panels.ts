import { InputError } from "../../support/errors.js";
import { gaussLegendre } from "../../support/gauss-legendre.js";
import { type Complex, complex } from "./complex.js";

const POINTS = 16;
const ACCURACY = 1e-13;
const MOST_PANELS = 4000;
/** A tail like 1/t is followed through this many doublings, which leaves an error of about 2⁻⁴⁴. */
const DOUBLINGS = 44;
const RULE = gaussLegendre(POINTS);

/** For each degree, the weights that give the Legendre coefficient from the values at the points. */
const ANALYSIS = ((): Float64Array[] => {
  const values = [RULE.points.map(() => 1), RULE.points.map((s) => 2 * s - 1)];
  for (let k = 2; k < POINTS; k++)
    values.push(values[1].map((x, i) => ((2 * k - 1) * x * values[k - 1][i] - (k - 1) * values[k - 2][i]) / k));
  return values.map((row, k) => row.map((value, i) => (2 * k + 1) * RULE.weights[i] * value));
})();

interface Panel {
  readonly from: number;
  readonly to: number;
  /** For each degree, the Legendre coefficient of each component. */
  readonly coefficients: Float64Array[];
  readonly peak: number;
}

const largest = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** The spherical Bessel functions j₀ … j_{count − 1} of x ≥ 0: upwards where that is stable, else by their ratios. */
function sphericalBessel(x: number, count: number, values: Float64Array): void {
  values[0] = x === 0 ? 1 : Math.sin(x) / x;
  const stable = Math.min(count - 1, Math.floor(x));
  for (let k = 1; k <= stable; k++)
    values[k] = ((2 * k - 1) / x) * values[k - 1] - (k === 1 ? Math.cos(x) / x : values[k - 2]);
  if (stable === count - 1) return;
  for (let k = count + 8 + 2 * stable, ratio = 0; k > stable; k--) {
    ratio = x / (2 * k + 1 - x * ratio);
    if (k < count) values[k] = ratio;
  }
  for (let k = stable + 1; k < count; k++) values[k] *= values[k - 1];
}

/**
 * A vector that varies over the whole time line, as polynomials on panels that are halved where it is rough and double
 * along its tails. Each is transformed exactly (Filon's idea), so high frequencies cost no more than low ones.
 */
export class PanelledSignal {
  private readonly panels: Panel[] = [];
  private peak = 0;
  private area = 0;
  private splits = 0;

  /** `valueAt` may give longer vectors as it goes; the earlier ones continue with zeros. `breaks` ascend. */
  constructor(
    private readonly valueAt: (time: number) => Float64Array,
    breaks: readonly number[],
    private readonly description: string,
  ) {
    const rough = breaks.slice(1).map((to, k) => this.sample(breaks[k], to));
    for (const panel of rough) this.area += panel.peak * (panel.to - panel.from);
    const reach = Math.max(-breaks[0], breaks[breaks.length - 1]);
    for (const side of [-1, 1]) {
      let [edge, quiet, before] = [side < 0 ? breaks[0] : breaks[breaks.length - 1], 0, this.peak];
      for (let k = 1; k <= DOUBLINGS && quiet < 3; k++) {
        const next = side * reach * 2 ** k;
        const panel = this.sample(Math.min(edge, next), Math.max(edge, next));
        if (k > DOUBLINGS / 2 && panel.peak > 1e-5 * before) throw this.refusal(side);
        if (k < DOUBLINGS / 4) before = this.peak;
        quiet = panel.peak * Math.abs(next) <= ACCURACY * this.area ? quiet + 1 : 0;
        rough.push(panel);
        edge = next;
      }
    }
    for (const panel of rough.sort((a, b) => a.from - b.from)) this.refine(panel);
  }

  private refusal(side: number): InputError {
    return notAPulse(this.description, `does not die away ${side < 0 ? "before" : "after"} its peak`);
  }

  private sample(from: number, to: number): Panel {
    const values = Array.from(RULE.points, (s) => this.valueAt(from + s * (to - from)).slice());
    const peak = Math.max(...values.map(largest));
    if (!Number.isFinite(peak)) throw this.refusal(from);
    this.peak = Math.max(this.peak, peak);
    const coefficients = ANALYSIS.map((weights) => {
      const total = new Float64Array(values[POINTS - 1].length);
      for (const [i, value] of values.entries())
        for (let c = 0; c < value.length; c++) total[c] += weights[i] * value[c];
      return total;
    });
    return { from, to, coefficients, peak };
  }

  private refine(panel: Panel): void {
    const { from, to, coefficients } = panel;
    // The second share is the rounding of the values, and of the times at which they are taken.
    const rounding = 1e-14 * (4 * panel.peak + (largest(coefficients[1]) * Math.abs(from)) / (to - from));
    const negligible = (ACCURACY * this.area) / (to - from) + rounding;
    const degree = coefficients.findLastIndex((values) => largest(values) > negligible);
    if (degree < POINTS - 2 || to - from < 1e-13 * Math.abs(from)) {
      this.panels.push({ ...panel, coefficients: coefficients.slice(0, degree + 1) });
      return;
    }
    if (++this.splits > MOST_PANELS) {
      throw new InputError(`${this.description} oscillates for too long to be transformed by quadrature`, {
        hint: 'Give its transform under "time.transforms", or take a scheme with steps.',
      });
    }
    const middle = (from + to) / 2;
    for (const half of [this.sample(from, middle), this.sample(middle, to)]) this.refine(half);
  }

  /** The first and the last time at which it exceeds a share of its peak. */
  extent(share: number): [number, number] {
    const loud = this.panels.filter(({ peak }) => peak > share * this.peak);
    return loud.length > 0 ? [loud[0].from, loud[loud.length - 1].to] : [0, 0];
  }

  /** A time at which it jumps by more than a share of its peak. */
  jump(share: number): number | undefined {
    const atEdge = ({ coefficients }: Panel, side: number, c: number): number =>
      coefficients.reduce((total, values, k) => total + side ** k * (values[c] ?? 0), 0);
    const { panels } = this;
    const width = panels.reduce((most, { coefficients }) => Math.max(most, coefficients[0]?.length ?? 0), 0);
    // Panels that are too short to count have lost their coefficients, and are looked across.
    const long = panels.filter(({ from, to }) => (to - from) * this.peak > 1e5 * ACCURACY * this.area);
    return long.slice(1).find((panel, k) => {
      for (let c = 0; c < width; c++)
        if (Math.abs(atEdge(panel, -1, c) - atEdge(long[k], 1, c)) > share * this.peak) return true;
      return false;
    })?.from;
  }

  /** ∫ signal · exp(−iωt) dt for each of `width` components. */
  transform(frequency: number, width: number): Complex[] {
    const [real, imaginary, bessel] = [new Float64Array(width), new Float64Array(width), new Float64Array(POINTS)];
    for (const { from, to, coefficients } of this.panels) {
      if (coefficients.length === 0) continue;
      sphericalBessel((frequency * (to - from)) / 2, coefficients.length, bessel);
      const phase = (-frequency * (from + to)) / 2;
      let [re, im] = [(to - from) * Math.cos(phase), (to - from) * Math.sin(phase)];
      for (let k = 0; k < coefficients.length; k++) {
        const values = coefficients[k];
        for (let c = 0; c < values.length; c++) {
          real[c] += re * bessel[k] * values[c];
          imaginary[c] += im * bessel[k] * values[c];
        }
        const turned = -re;
        re = im;
        im = turned;
      }
    }
    return Array.from(real, (re, c) => complex(re, imaginary[c]));
  }
}

export function notAPulse(description: string, fault: string): InputError {
  return new InputError(`the scheme fourier is for pulses on the whole time line, and ${description} ${fault}`, {
    hint: "For data that are switched on at t = 0, take the scheme contour, or one with steps.",
  });
}
