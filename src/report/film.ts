import type { Mesh } from "../geometry/mesh.js";
import type { Fields } from "../space/fields.js";
import type { Keeper } from "../support/keeper.js";
import type { Block, FieldName, Film, Frame } from "./content.js";
import { rangeOf } from "./ranges.js";
import { type Drawing, drawingOf, picked } from "./surface.js";

const MOST_POINTS = 20_000;
/** In all the frames of a film. Each takes about three bytes of the page. */
const MOST_VALUES = 600_000;
const FRAMES = { least: 9, most: 101 };
/** Values are rounded to so many bits of their range, which no eye misses and which lets them be compressed. */
const BITS = 14;

function rounded(values: Float64Array): Float32Array | Float64Array {
  const [low, high] = rangeOf(values);
  const step = 2 ** (Math.floor(Math.log2(high - low)) - BITS);
  if (!(step > 0)) return values;
  return narrowed(values.map((value) => step * Math.round(value / step)));
}

function narrowed(values: Float64Array): Float32Array | Float64Array {
  const single = new Float32Array(values);
  return single.every((value, i) => Object.is(value, values[i])) ? single : values;
}

/** Takes frames from a run of any length, and keeps an evenly spread few, on a mesh that is thinned if need be. */
export class FilmRecorder {
  private setting?: { drawing: Drawing; fields: FieldName[]; capacity: number };
  private kept: { index: number; label: string; frame: Frame }[] = [];
  private stride = 1;

  /** `expected` is the number of frames that will be offered, as far as it is known. */
  constructor(
    private readonly expected: number,
    private readonly leastFrames = FRAMES.least,
  ) {}

  keepIn(keeper: Keeper): void {
    const saved = keeper.keep("film", () => ({
      arrays: [[this.stride, ...this.kept.map(({ index }) => index)], ...this.kept.flatMap(({ frame }) => frame)],
      words: this.kept.map(({ label }) => label),
    }));
    if (!saved?.words) return;
    const [[stride, ...indices], ...arrays] = saved.arrays;
    const width = arrays.length / indices.length;
    this.stride = stride;
    this.kept = saved.words.map((label, k) => ({
      index: indices[k],
      label,
      frame: arrays.slice(k * width, (k + 1) * width).map(narrowed),
    }));
  }

  add(index: number, label: string, isLast: boolean, source: () => Fields): void {
    if (!isLast && index % this.stride !== 0) return;
    const { mesh, fields } = source();
    this.setting ??= this.settingFor({ mesh, fields });
    const { drawing, capacity } = this.setting;
    const frame = fields.map(({ values, components }) => rounded(picked(values, components, drawing.picks)));
    this.kept.push({ index, label, frame });
    if (isLast || this.kept.length < capacity) return;
    this.stride *= 2;
    this.kept = this.kept.filter((kept) => kept.index % this.stride === 0);
  }

  blocks(manner: Pick<Film, "axis" | "isSolid" | "isUnrelated">): Block[] {
    if (!this.setting) return [];
    const { drawing, fields } = this.setting;
    const [labels, frames] = [this.kept.map(({ label }) => label), this.kept.map(({ frame }) => frame)];
    const thinnings = [
      drawing.isThinned && `the mesh is thinned to ${drawing.picks.length} points`,
      this.stride > 1 && `one step in ${this.stride} is kept`,
    ].filter(Boolean);
    const note = thinnings.length > 0 ? `To keep the page small, ${thinnings.join(", and ")}.` : undefined;
    return [{ kind: "film", surface: drawing.surface, fields, labels, frames, note, ...manner }];
  }

  private settingFor({ mesh, fields }: Fields): NonNullable<FilmRecorder["setting"]> {
    const width = fields.reduce((sum, { components }) => sum + components, 0);
    const least = Math.min(this.leastFrames, Math.max(this.expected, FRAMES.least));
    const drawing = drawingOf(mesh, Math.min(MOST_POINTS, Math.ceil(MOST_VALUES / least / width)));
    const affordable = Math.floor(MOST_VALUES / drawing.picks.length / width);
    const capacity = Math.max(least, Math.min(FRAMES.most, affordable));
    this.stride = Math.max(this.stride, Math.ceil((this.expected - 1) / Math.max(1, capacity - 1)));
    return { drawing, capacity, fields: fields.map(({ name, components }) => ({ name, components })) };
  }
}

/** Pictures that have nothing to do with each other. All are kept. */
export function stills(axis: string, labels: readonly string[], at: (k: number) => Fields, isSolid = false): Block[] {
  const recorder = new FilmRecorder(labels.length, labels.length);
  for (const [k, label] of labels.entries()) recorder.add(k, label, k === labels.length - 1, () => at(k));
  return recorder.blocks({ axis, isSolid, isUnrelated: true });
}

/** The cells of a mesh, unless they are too many to tell apart. */
export function meshBlocks(mesh: Mesh): Block[] {
  if (mesh.dimension === 1 || mesh.cellCount > MOST_POINTS) return [];
  const { surface, isThinned } = drawingOf(mesh, MOST_POINTS);
  return isThinned ? [] : [{ kind: "film", surface, fields: [], axis: "", labels: [""], frames: [[]], isSolid: false }];
}
