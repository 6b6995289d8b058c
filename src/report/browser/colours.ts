import { interpolateCividis, interpolateInferno, interpolateViridis } from "d3-scale-chromatic";
import { type Range, ticksOf } from "../ranges.js";
import { element } from "./dom.js";
import { tickLabels } from "./labels.js";

/** All are perceptually uniform, and can be read in grey. */
export const COLOUR_MAPS = { viridis: interpolateViridis, inferno: interpolateInferno, cividis: interpolateCividis };

export type ColourMap = (share: number) => string;

export const LEVELS = 256;

/** Of #rrggbb or rgb(r, g, b). */
export function channelsOf(colour: string): number[] {
  if (!colour.startsWith("#")) return (colour.match(/\d+/g) ?? []).map(Number);
  return [1, 3, 5].map((start) => Number.parseInt(colour.slice(start, start + 2), 16));
}

/** Red, green and blue for each level. */
export function paletteOf(map: ColourMap): Uint8Array {
  return Uint8Array.from(Array.from({ length: LEVELS }, (_, k) => channelsOf(map(k / (LEVELS - 1)))).flat());
}

export class ColourScale {
  private readonly bar = element("div", { class: "bar" });
  private readonly ticks = element("div", { class: "ticks" });
  private readonly label = element("div", { class: "label" });
  readonly root = element("div", { class: "scale" }, this.bar, this.ticks, this.label);

  setMap(map: ColourMap): void {
    this.bar.style.background = `linear-gradient(to right, ${Array.from({ length: 33 }, (_, k) => map(k / 32))})`;
  }

  show(label: string, [low, high]: Range): void {
    const values = ticksOf([low, high], 4);
    const ticks = tickLabels(values).map((text, k) => {
      const tick = element("span", {}, text);
      tick.style.left = `${(100 * (values[k] - low)) / (high - low)}%`;
      return tick;
    });
    this.ticks.replaceChildren(...ticks);
    this.label.textContent = label;
  }
}
