import type { Chart, Frame, Scene } from "../content.js";
import { boxOf, EMPTY, opened, type Range, rangeOf, ticksOf } from "../ranges.js";
import { ChartView } from "./chart.js";
import { COLOUR_MAPS, ColourScale, paletteOf } from "./colours.js";
import { type Child, choice, element, toggle } from "./dom.js";
import { shortNumber } from "./labels.js";
import { magnitudes, type Quantity, quantitiesOf } from "./quantities.js";
import { type Shot, Stage } from "./stage.js";

const VECTOR_STYLES = ["deformed shape", "arrows", "colour only"] as const;
/** The largest displacement is drawn as about this share of the body's diameter. */
const DEFORMATION = 0.08;
const BARE = paletteOf(() => "#a9c4de");

/** Fields on a mesh, with the controls of how they are drawn: lines in 1D, colours in 2D and 3D. */
export class Viewer {
  readonly root = element("figure", { class: "viewer" });
  private readonly quantities: Quantity[];
  private readonly box: Range[];
  /** The first vector field, or −1. */
  private readonly vector: number;
  private readonly scale = new ColourScale();
  private readonly note = element("span");
  private readonly probe = element("span");
  private readonly stage?: Stage;
  private line?: ChartView;
  private palette = BARE;
  private readonly settings;
  private samples: readonly Frame[];
  private frame: Frame;
  /** Over the samples and every frame shown since, so that a scale stands still while time runs. */
  private seen?: { range: Range; longest: number };
  private shown: Range = [0, 1];

  /** `samples` are some frames of the run, which set the scales. */
  constructor(
    private readonly scene: Scene,
    samples: readonly Frame[],
    isRescaled = false,
  ) {
    const { surface, fields, isSolid } = scene;
    const { dimension, points } = surface;
    this.samples = samples;
    this.frame = samples[0];
    this.quantities = quantitiesOf(scene);
    this.box = boxOf(points, dimension);
    this.vector = dimension > 1 ? fields.findIndex(({ components }) => components === dimension) : -1;
    this.settings = {
      quantity: 0,
      vectors: isSolid ? 0 : 1,
      hasEdges: fields.length === 0,
      isCut: dimension === 3 && this.isHidden(),
      isRescaled,
    };
    if (dimension > 1) this.stage = new Stage(dimension, (level) => this.showProbe(level));
    this.root.append(element("div", { class: "controls" }, ...this.controls()));
    if (!this.stage) return;
    this.root.append(this.stage.root);
    if (fields.length > 0) this.setMap(0);
    if (fields.length > 0) this.root.append(this.scale.root);
    this.root.append(element("figcaption", { class: "note" }, this.note, this.probe));
  }

  setRun(samples: readonly Frame[]): void {
    this.samples = samples;
    this.seen = undefined;
  }

  show(frame = this.frame): void {
    this.frame = frame;
    const quantity: Quantity | undefined = this.quantities[this.settings.quantity];
    const { dimension, points, shells } = this.scene.surface;
    const { isRescaled, isCut, hasEdges } = this.settings;
    const values = quantity?.of(frame) ?? new Float64Array(points.length / dimension);
    let { range, longest } = (!isRescaled && this.seen) || { range: EMPTY, longest: 0 };
    for (const one of isRescaled || this.seen ? [frame] : [...this.samples, frame]) {
      range = rangeOf(one === frame || !quantity ? values : quantity.of(one), range);
      if (this.vector >= 0) longest = rangeOf(magnitudes(one[this.vector], dimension), [0, longest])[1];
    }
    this.seen = { range, longest };
    this.shown = opened(range);
    const label = quantity?.label ?? "The mesh";
    if (!this.stage) {
      this.showLine(label, values);
      return;
    }
    const [low, high] = this.shown;
    const extremes =
      quantity &&
      `${label} from ${rangeOf(values)
        .map((end) => shortNumber(end))
        .join(" to ")}${dimension === 3 ? " on the surface and the cut" : ""}.`;
    const { note, ...geometry } = this.geometry(longest);
    const levels = values.map((value) => (value - low) / (high - low));
    this.stage.draw({ ...geometry, shell: shells[Number(isCut)], levels, palette: this.palette, hasEdges });
    this.stage.canvas.ariaLabel = extremes ?? label;
    this.scale.show(label, this.shown);
    const size = this.box.map(([from, to]) => shortNumber(to - from, 3)).join(" × ");
    const help = dimension === 3 && `Size ${size}. Drag, or use the arrow keys, +, − and Home.`;
    this.note.textContent = [extremes, note, help].filter(Boolean).join(" ");
  }

  private showLine(label: string, y: Float64Array): void {
    const chart: Chart = {
      kind: "chart",
      title: "",
      x: { label: "x" },
      y: { label, covers: this.shown },
      curves: [{ label, x: this.scene.surface.points, y }],
    };
    this.line ??= new ChartView(chart, 340);
    this.line.show(chart);
    if (!this.line.root.parentNode) this.root.append(this.line.root);
  }

  private geometry(longest: number): Pick<Shot, "points" | "box" | "rest" | "arrows"> & { note?: string } {
    const { points } = this.scene.surface;
    const { box } = this;
    const style = VECTOR_STYLES[this.settings.vectors];
    if (this.vector < 0 || style === "colour only") return { points, box };
    const vectors = this.frame[this.vector];
    const { name } = this.scene.fields[this.vector];
    if (style === "arrows") return { points, box, arrows: { vectors, longest }, note: `Arrows show ${name}.` };
    const reach = DEFORMATION * Math.hypot(...box.map(([low, high]) => high - low));
    const factor = longest > 0 ? (ticksOf([0, reach / longest], 8).at(-1) ?? 1) : 1;
    return {
      points: points.map((place, i) => place + factor * vectors[i]),
      box: box.map(([low, high]) => [low - reach, high + reach]),
      rest: points,
      note: `Displaced by ${shortNumber(factor)} × ${name}.`,
    };
  }

  /** Whether most of what happens lies under the surface, as it does with a prescribed boundary. */
  private isHidden(): boolean {
    let [outer, all] = [EMPTY, EMPTY];
    const skin = [...new Set(this.scene.surface.shells[0].triangles)];
    for (const values of this.quantities.length > 0 ? this.samples.map(this.quantities[0].of) : []) {
      all = rangeOf(values, all);
      outer = rangeOf(
        skin.map((point) => values[point]),
        outer,
      );
    }
    return outer[1] - outer[0] < 0.5 * (all[1] - all[0]);
  }

  private setMap(index: number): void {
    const map = Object.values(COLOUR_MAPS)[index];
    this.palette = paletteOf(map);
    this.scale.setMap(map);
  }

  private showProbe(level?: number): void {
    const [low, high] = this.shown;
    const isOnField = level !== undefined && this.quantities.length > 0;
    this.probe.textContent = isOnField ? ` Here ${shortNumber(low + level * (high - low))}.` : "";
  }

  private controls(): Child[] {
    const { settings, quantities } = this;
    const { dimension, shells } = this.scene.surface;
    const set =
      <Key extends keyof typeof settings>(key: Key) =>
      (value: (typeof settings)[Key]): void => {
        settings[key] = value;
        this.seen = undefined;
        this.show();
      };
    const recolour = (index: number): void => {
      this.setMap(index);
      this.show();
    };
    const labels = quantities.map(({ label }) => label);
    return [
      labels.length > 1 && choice("Show", labels, 0, set("quantity")),
      this.vector >= 0 && choice("Vectors", VECTOR_STYLES, settings.vectors, set("vectors")),
      dimension > 1 && labels.length > 0 && choice("Colours", Object.keys(COLOUR_MAPS), 0, recolour),
      labels.length > 0 && shells[0]?.edges.length > 0 && toggle("Mesh", settings.hasEdges, set("hasEdges")),
      dimension === 3 && toggle("Cut open", settings.isCut, set("isCut")),
      this.samples.length > 1 && toggle("Rescale each frame", settings.isRescaled, set("isRescaled")),
    ];
  }
}
