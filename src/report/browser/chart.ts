import uPlot from "uplot";
import type { Axis, Chart, Curve } from "../content.js";
import { EMPTY, opened, type Range, rangeOf, ticksOf } from "../ranges.js";
import { element, onWidth } from "./dom.js";
import { shortNumber, tickLabels } from "./labels.js";
import { curveColour, FONT, onTheme, themed } from "./theme.js";

/** To uPlot, null is a gap in a curve, and undefined a place where only other curves have a point. */
type Column = (number | null | undefined)[];

// Logarithms are taken here, so that one rule for ticks serves values of any size.
const placed = ({ isLogarithmic }: Axis, value: number): number => (isLogarithmic ? Math.log10(value) : value);
const unplaced = ({ isLogarithmic }: Axis, place: number): number => (isLogarithmic ? 10 ** place : place);

/** One ascending x for all curves, and for each a column, followed by the two sides of its band. */
function aligned(chart: Chart): uPlot.AlignedData {
  const rows = new Map<number, number[]>();
  const places: number[] = [];
  const rowsOfCurves = chart.curves.map((curve) => {
    const repeats = new Map<number, number>();
    return Array.from(curve.x, (value) => {
      const place = placed(chart.x, value);
      if (!Number.isFinite(place)) return -1;
      const [repeat, known] = [repeats.get(place) ?? 0, rows.get(place) ?? []];
      repeats.set(place, repeat + 1);
      rows.set(place, known);
      known[repeat] ??= places.push(place) - 1;
      return known[repeat];
    });
  });
  const order = [...places.keys()].sort((a, b) => places[a] - places[b]);
  const columns = chart.curves.flatMap(({ y, radius }, k) =>
    (radius ? [0, 1, -1] : [0]).map((side) => {
      const column: Column = new Array(places.length);
      for (const [i, row] of rowsOfCurves[k].entries()) {
        const place = placed(chart.y, radius && side ? y[i] + side * radius[i] : y[i]);
        if (row >= 0) column[row] = Number.isFinite(place) ? place : null;
      }
      return order.map((row) => column[row]);
    }),
  );
  return [order.map((row) => places[row]), ...columns];
}

function splitsOf(axis: Axis, range: Range, count: number): number[] {
  if (!axis.isLogarithmic) return ticksOf(range, count, axis.isWhole ? 1 : 0);
  const [low, high] = range;
  if (high - low > 2.2 || (high - low > 1.8 && count < 3)) return ticksOf(range, count, 1);
  if (high - low < 0.8) return ticksOf([10 ** low, 10 ** high], Math.min(count, 4)).map(Math.log10);
  const decades = [0, 1, 2, 3].map((k) => Math.floor(low) + k);
  const places = decades.flatMap((decade) => [1, 2, 5].map((factor) => decade + Math.log10(factor)));
  return places.filter((place) => place >= low && place <= high);
}

function axisOptions(axis: Axis, isUpright: boolean): uPlot.Axis {
  const line = { stroke: () => themed("grid"), width: 1 };
  return {
    label: axis.label || undefined,
    labelFont: FONT,
    labelSize: 18,
    font: FONT,
    stroke: () => themed("muted"),
    grid: line,
    ticks: { ...line, size: 4 },
    size: (_, labels) => (isUpright ? 14 + 7 * Math.max(4, ...(labels ?? []).map(({ length }) => length)) : 26),
    splits: (plot, _, low, high) => splitsOf(axis, [low, high], isUpright ? plot.height / 50 : plot.width / 95),
    values: (_, splits) =>
      axis.isLogarithmic
        ? splits.flatMap((place) => tickLabels([Number((10 ** place).toPrecision(10))]))
        : tickLabels(splits),
  };
}

function padded(axis: Axis, low: number | null, high: number | null, share: number): uPlot.Range.MinMax {
  const ends = [low ?? Number.NaN, high ?? Number.NaN, ...(axis.covers ?? []).map((end) => placed(axis, end))];
  const [from, to] = opened(rangeOf(ends, EMPTY));
  return [from - share * (to - from), to + share * (to - from)];
}

function seriesOf({ label, style = "line", radius }: Curve, colour: () => string, y: Axis): uPlot.Series[] {
  const side = { class: "band", width: 0, stroke: colour, points: { show: false } };
  const curve: uPlot.Series = {
    label,
    stroke: colour,
    width: style === "dashed" ? 1.5 : 2,
    dash: style === "dashed" ? [6 * devicePixelRatio, 4 * devicePixelRatio] : undefined,
    points: { show: style === "points" || style === "marked", size: 6, fill: colour },
    value: (_, place) => (typeof place === "number" ? shortNumber(unplaced(y, place), 6) : ""),
    ...(style === "points" && { paths: () => null }),
  };
  return radius ? [curve, side, { ...side }] : [curve];
}

/** The background of a curve's mark in the legend. */
function swatchOf({ style }: Curve, colour: string): string {
  if (style === "points") return `radial-gradient(circle, ${colour} 3px, transparent 4px)`;
  const middle = style === "dashed" ? "transparent" : colour;
  return `linear-gradient(to right, ${colour} 40%, ${middle} 40% 60%, ${colour} 60%) center / 100% 2px no-repeat`;
}

/** A chart that can be given new curves quickly. */
export class ChartView {
  readonly root: HTMLElement;
  private readonly caption = element("figcaption");
  private readonly holder = element("div", { class: "plot", role: "img" });
  private readonly marker = element("div", { class: "marker", hidden: "" });
  private plot?: uPlot;
  private layout = "";
  private width = 0;
  private marked?: number;

  constructor(
    private chart: Chart,
    private readonly height = 240,
  ) {
    this.root = element("figure", { class: "chart" }, this.caption, this.holder);
    const rebuild = (): void => {
      this.layout = "";
      this.show(this.chart);
    };
    const resize = (width: number): void => {
      this.width = width;
      rebuild();
    };
    onWidth(this.holder, resize);
    onTheme(rebuild);
    this.show(chart);
  }

  show(chart: Chart): void {
    this.chart = chart;
    const { title, x, y, curves } = chart;
    const styles = curves.map(({ label, style, colour, radius }) => [label, style, colour, !radius]);
    const layout = JSON.stringify([title, x.label, y.label, styles]);
    if (layout === this.layout && this.plot) {
      this.plot.setData(aligned(chart));
      return;
    }
    this.caption.textContent = title;
    this.holder.ariaLabel = `${title}: ${curves.map(({ label }) => label).join(", ")} against ${x.label}`;
    if (this.width === 0) return;
    this.layout = layout;
    this.plot?.destroy();
    this.plot = new uPlot(this.options(), aligned(chart), this.holder);
    this.plot.over.append(this.marker);
  }

  /** Draws an upright line at this x. */
  mark(value = this.marked): void {
    this.marked = value;
    if (value === undefined || !this.plot) return;
    const { min, max } = this.plot.scales.x;
    const share = (placed(this.chart.x, value) - Number(min)) / (Number(max) - Number(min));
    this.marker.hidden = !(share >= 0 && share <= 1);
    this.marker.style.left = `${100 * share}%`;
  }

  private options(): uPlot.Options {
    const { x, y, curves } = this.chart;
    const value: uPlot.Series.Value = (_, place) => (place === null ? "" : shortNumber(unplaced(x, place), 6));
    const series: uPlot.Series[] = [{ label: x.label, value }];
    const bands: uPlot.Band[] = [];
    const swatches: string[] = [];
    for (const [k, curve] of curves.entries()) {
      const colour = (): string => curveColour(curve.colour ?? k);
      if (curve.radius) bands.push({ series: [series.length + 1, series.length + 2], fill: `${colour()}40` });
      swatches[series.length] = swatchOf(curve, colour());
      series.push(...seriesOf(curve, colour, y));
    }
    const margin = curves.some(({ style }) => style === "points" || style === "marked") ? 0.04 : 0;
    return {
      width: this.width,
      height: this.height,
      padding: [8, 18, 0, 0],
      pxAlign: 0,
      series,
      bands,
      axes: [axisOptions(x, false), axisOptions(y, true)],
      scales: {
        x: { time: false, range: (_, low, high) => padded(this.chart.x, low, high, margin) },
        y: { range: (_, low, high) => padded(this.chart.y, low, high, 0.06) },
      },
      legend: { markers: { width: 0, fill: (_, k) => swatches[k] } },
      cursor: { y: false, points: { show: false } },
      hooks: { draw: [() => this.mark()] },
    };
  }
}
