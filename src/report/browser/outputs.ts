import { csvLine } from "../../io/csv-text.js";
import { columnsOf, type TimeSeries } from "../../io/series.js";
import type { Parameter } from "../../query.js";
import { isWide } from "../../reduce/sampling.js";
import { assignments, digits, errorWord } from "../../support/wording.js";
import type { Axis, Chart, Curve } from "../content.js";
import { MOST_CHARTS, MOST_ENTRIES, outputCurves, profileCurve, thinned } from "../curves.js";
import { ChartView } from "./chart.js";
import { button, choice, element, table } from "./dom.js";

/** The model's answer at some parameters. */
export interface Run {
  readonly values: Readonly<Record<string, number>>;
  readonly answer: TimeSeries;
  /** For a steady model: its answers along one parameter, whose values stand for the times. */
  readonly scan?: { readonly parameter: Parameter; readonly series: TimeSeries };
}

const MAGNIFICATIONS = [1, 10, 100, 1000, 10_000];
const MOST_PINS = 6;
const MOST_ROWS = 24;

function* csvLines(runs: readonly Run[]): Generator<string> {
  const certified = runs.every(({ answer }) => answer.certified);
  for (const [k, { values, answer }] of runs.entries()) {
    const columns = columnsOf({ ...answer, certified });
    if (k === 0) yield csvLine(["curve", ...Object.keys(values), "t", ...columns.map(({ name }) => name)]);
    const label = k === 0 ? "current" : `pin ${k}`;
    for (const [step, time] of answer.times.entries())
      yield csvLine([label, ...Object.values(values), time, ...columns.map(({ at }) => at(step))]);
  }
}

function download(name: string, lines: Iterable<string>): void {
  const href = URL.createObjectURL(new Blob([...lines], { type: "text/csv" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The outputs of the current run and of the pinned ones: their values at one time, and their curves. */
export class Outputs {
  readonly root: HTMLElement;
  private readonly readout = element("div", { id: "values" });
  private readonly pinList = element("ol", { class: "pins" });
  private readonly grid = element("div", { class: "charts" });
  private readonly note = element("p", { class: "note" });
  private readonly pinButton = button("Pin curves", () => this.setPins([...this.pins, this.run]));
  private readonly views = new Map<string, ChartView>();
  private pins: readonly Run[] = [];
  private magnification = 1;

  constructor(
    private run: Run,
    private step: number,
  ) {
    const magnify = (index: number): void => {
      this.magnification = MAGNIFICATIONS[index];
      this.show(this.run);
    };
    const factors = MAGNIFICATIONS.map((factor) => `× ${factor}`);
    const controls = element(
      "div",
      { class: "controls" },
      this.pinButton,
      button("Save CSV", () => download("outputs.csv", csvLines([this.run, ...this.pins]))),
      choice("Error band", factors, 0, magnify),
    );
    this.root = element("div", {}, controls, this.pinList, this.readout, this.grid, this.note);
  }

  show(run: Run): void {
    this.run = run;
    const { outputs, certified = false } = run.answer;
    const names = Object.keys(outputs);
    for (const name of names.slice(0, MOST_CHARTS)) this.draw(name);
    const band = certified ? "a proved bound on" : "an estimate, not a bound, of";
    const rest = names.length > MOST_CHARTS ? " Further outputs are in the CSV file." : "";
    this.note.textContent = `The band is ${band} the distance from the full model, on its mesh and with its steps.${rest}`;
    this.showValues();
  }

  setStep(step: number): void {
    this.step = step;
    for (const name of this.views.keys()) if (this.isProfile(name)) this.draw(name);
    this.showValues();
  }

  /** A long list is drawn against its index, at one time. */
  private isProfile(name: string): boolean {
    return this.run.answer.widths[name] > MOST_ENTRIES;
  }

  private showValues(): void {
    const { answer, scan, values } = this.run;
    const columns = columnsOf(answer);
    const rows = columns.flatMap(({ name, isError, at }, k) => {
      if (isError) return [];
      return [[name, digits(at(this.step), 8), answer.bounds ? `± ${digits(columns[k + 1].at(this.step), 2)}` : ""]];
    });
    const when = answer.times.length > 1 ? `at t = ${digits(answer.times[this.step])}` : "value";
    const header = ["output", when, `error ${errorWord(answer.certified ?? false)}`];
    this.readout.replaceChildren(table([header, ...rows.slice(0, MOST_ROWS)]));
    const place = scan ? values[scan.parameter.name] : answer.times[this.step];
    for (const [name, view] of this.views) if (!this.isProfile(name)) view.mark(place);
  }

  private draw(name: string): void {
    const { answer, scan } = this.run;
    const isProfile = this.isProfile(name);
    if (!isProfile && !scan && answer.times.length < 2) return;
    const curvesOf = (run: Run): Curve[] => {
      if (isProfile) return [profileCurve(run.answer, name, this.step)];
      return run.scan?.parameter === scan?.parameter ? outputCurves(run.scan?.series ?? run.answer, name) : [];
    };
    const current = curvesOf(this.run).map((curve) => ({
      ...curve,
      radius: curve.radius?.map((radius) => radius * this.magnification),
    }));
    const pinned = this.pins.flatMap((pin, k) =>
      curvesOf(pin).map(({ label, x, y }, entry): Curve => {
        const colour = current.length > 1 ? entry : k + 1;
        return { label: `${current.length > 1 ? `${label}, ` : ""}pin ${k + 1}`, x, y, style: "dashed", colour };
      }),
    );
    const along: Axis = scan ? { label: scan.parameter.name, isLogarithmic: isWide(scan.parameter) } : { label: "t" };
    const factor = this.magnification > 1 ? `${this.magnification} × ` : "";
    const { bounds, certified = false } = scan?.series ?? answer;
    const chart: Chart = {
      kind: "chart",
      title: bounds ? `${name} ± ${factor}${errorWord(certified)}` : name,
      x: isProfile ? { label: "entry", isWhole: true } : along,
      y: { label: "" },
      curves: [...current, ...pinned].map(thinned),
    };
    const view = this.views.get(name) ?? new ChartView(chart, 190);
    if (!this.views.has(name)) this.grid.append(view.root);
    this.views.set(name, view);
    view.show(chart);
  }

  private setPins(pins: readonly Run[]): void {
    this.pins = pins.slice(-MOST_PINS);
    const items = this.pins.map((pin, k) => {
      const remove = button("Remove", () => {
        this.setPins(this.pins.filter((_, other) => other !== k));
        this.pinButton.focus();
      });
      remove.ariaLabel = `Remove pin ${k + 1}`;
      return element("li", {}, element("span", {}, `Pin ${k + 1}: ${assignments(pin.values)}`), remove);
    });
    this.pinList.replaceChildren(...items);
    this.show(this.run);
  }
}
