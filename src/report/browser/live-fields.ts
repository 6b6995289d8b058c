import { type FieldSeries, InputError, type ReducedModel } from "../../query.js";
import type { Frame } from "../content.js";
import { spreadIndices } from "../ranges.js";
import { type Drawing, drawingOf, picked } from "../surface.js";
import { Viewer } from "./viewer.js";

const MOST_POINTS = 60_000;
/** How many times set the scales. Each costs an expansion at every move of a slider. */
const SAMPLES = 5;

/** The fields of a reduced model, expanded only at the times that are shown. */
export class LiveFields {
  readonly viewer: Viewer;
  private readonly drawing: Drawing;
  private samples = new Map<number, Frame>();

  private constructor(
    private readonly model: ReducedModel,
    private series: FieldSeries,
  ) {
    const { mesh, fields } = series.at(0);
    this.drawing = drawingOf(mesh, MOST_POINTS);
    // The file does not say what a vector means. That of a wave, or one with no pressure beside it, is a displacement.
    const isSolid = model.norm === "energy" || fields.length === 1;
    this.viewer = new Viewer({ surface: this.drawing.surface, fields, isSolid }, this.sample());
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
    this.viewer.setRun(this.sample());
  }

  show(step: number): void {
    this.viewer.show(this.samples.get(step) ?? this.frameAt(step));
  }

  private sample(): Frame[] {
    this.samples = new Map(spreadIndices(this.series.times.length, SAMPLES).map((step) => [step, this.frameAt(step)]));
    return [...this.samples.values()];
  }

  private frameAt(step: number): Frame {
    return this.series.at(step).fields.map(({ values, components }) => picked(values, components, this.drawing.picks));
  }
}
