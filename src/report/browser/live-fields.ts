import { type FieldSeries, InputError, type ReducedModel } from "../../query.js";
import type { Frame } from "../content.js";
import { rangeOf, spreadIndices } from "../ranges.js";
import { type Drawing, drawingOf, picked } from "../surface.js";
import { element } from "./dom.js";
import { Viewer } from "./viewer.js";

const MOST_POINTS = 20_000;
/** How many times set the scales, once the sliders have rested for a while. */
const SURVEY = { times: 12, afterMilliseconds: 300 };

/** The fields of a reduced model, expanded only at the times that are needed. */
export class LiveFields {
  readonly root: HTMLElement;
  private readonly viewer: Viewer;
  private readonly drawing: Drawing;
  private readonly frames = new Map<number, Frame>();
  /** Where the last survey found the extremes. While a slider moves, these steps alone set the scales. */
  private telling: number[] = [];
  private timer?: number;

  private constructor(
    private readonly model: ReducedModel,
    private series: FieldSeries,
  ) {
    const { mesh, fields } = series.at(0);
    this.drawing = drawingOf(mesh, MOST_POINTS);
    const { surface, picks, isThinned } = this.drawing;
    // The file does not say what a vector means. That of a wave, or one with no pressure beside it, is a displacement.
    const isSolid = model.norm === "energy" || fields.length === 1;
    this.viewer = new Viewer({ surface, fields, isSolid }, this.survey());
    const note =
      isThinned && element("p", { class: "note" }, `The picture takes ${picks.length} of the mesh's points.`);
    this.root = element("div", {}, this.viewer.root, note);
  }

  /** Nothing for a model that was saved without its basis, or has no mesh. */
  static of(model: ReducedModel): LiveFields | undefined {
    try {
      return new LiveFields(model, model.fields());
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  setParameters(values: Readonly<Record<string, number>>): void {
    this.series = this.model.fields(values);
    this.frames.clear();
    this.viewer.setRun(this.telling.map((step) => this.keep(step)));
    window.clearTimeout(this.timer);
    this.timer = window.setTimeout(() => {
      this.viewer.setRun(this.survey());
      this.viewer.show();
    }, SURVEY.afterMilliseconds);
  }

  show(step: number): void {
    this.viewer.show(this.frames.get(step) ?? this.expand(step));
  }

  private survey(): Frame[] {
    const steps = spreadIndices(this.series.times.length, SURVEY.times);
    const ranges = steps.map((step) => rangeOf(this.keep(step)[0]));
    const [low, high] = rangeOf(ranges.flat());
    const slack = (high - low) / 100;
    const lowest = ranges.findLastIndex((range) => range[0] <= low + slack);
    const highest = ranges.findLastIndex((range) => range[1] >= high - slack);
    this.telling = steps.filter((_, k) => k === lowest || k === highest);
    return steps.map((step) => this.keep(step));
  }

  private keep(step: number): Frame {
    const frame = this.frames.get(step) ?? this.expand(step);
    this.frames.set(step, frame);
    return frame;
  }

  private expand(step: number): Frame {
    return this.series.at(step).fields.map(({ values, components }) => picked(values, components, this.drawing.picks));
  }
}
