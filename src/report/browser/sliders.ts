import type { Parameter } from "../../query.js";
import { isWide } from "../../reduce/sampling.js";
import { digits } from "../../support/wording.js";
import { element } from "./dom.js";

const STOPS = 200;

/** The value at a share of a slider's way, rounded to digits that can be typed again. */
export function valueAt(parameter: Parameter, share: number): number {
  const [low, high] = parameter.range;
  if (share <= 0 || share >= 1) return share <= 0 ? low : high;
  const value = isWide(parameter) ? low * (high / low) ** share : low + share * (high - low);
  const count = 4 + Math.max(0, Math.ceil(Math.log10(Math.abs(value) / (high - low))));
  const tidy = Math.abs(value) < 1e-12 * (high - low) && !isWide(parameter) ? 0 : value;
  return Math.min(high, Math.max(low, Number(tidy.toPrecision(Math.min(17, count)))));
}

function shareOf(parameter: Parameter, value: number): number {
  const [low, high] = parameter.range;
  return isWide(parameter) ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

/** A slider, and a box for an exact value. */
export function parameterControl(parameter: Parameter, onChange: (value: number) => void): HTMLElement {
  const { name, range } = parameter;
  const [min, max] = range;
  const box = element("input", { type: "number", step: "any", min, max, required: "", "aria-label": `${name}, value` });
  const slider = element("input", { type: "range", min: 0, max: STOPS, "aria-label": name });
  box.value = slider.ariaValueText = String(parameter.default);
  slider.valueAsNumber = STOPS * shareOf(parameter, parameter.default);
  slider.addEventListener("input", () => {
    const value = valueAt(parameter, slider.valueAsNumber / STOPS);
    box.value = slider.ariaValueText = String(value);
    onChange(value);
  });
  box.addEventListener("change", () => {
    if (!box.reportValidity()) return;
    slider.valueAsNumber = STOPS * shareOf(parameter, box.valueAsNumber);
    slider.ariaValueText = box.value;
    onChange(box.valueAsNumber);
  });
  const ends = [digits(min, 4), isWide(parameter) ? "logarithmic" : "", digits(max, 4)];
  return element(
    "div",
    { class: "parameter" },
    element("label", {}, element("span", { class: "name" }, name), box),
    slider,
    element("div", { class: "ends note" }, ...ends.map((end) => element("span", {}, end))),
  );
}
