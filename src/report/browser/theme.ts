import { button, element } from "./dom.js";

const root = document.documentElement;
const colours = new Map<string, string>();
const CURVE_COLOURS = 8;

export const FONT = "12px system-ui, sans-serif";

/** A colour of the style sheet, as #rrggbb. */
export function themed(name: string): string {
  const colour = colours.get(name) ?? getComputedStyle(root).getPropertyValue(`--${name}`).trim();
  colours.set(name, colour);
  return colour;
}

export const curveColour = (index: number): string => themed(`curve-${index % CURVE_COLOURS}`);

export function onTheme(listener: () => void): void {
  root.addEventListener("theme", listener);
}

/** The head of a page, with the switch of its theme, which follows the system's until it is used. */
export function pageHeader(title: string, subtitle: string): HTMLElement {
  const switcher = button("", () => setDark(root.dataset.theme !== "dark"));
  const setDark = (isDark: boolean): void => {
    root.dataset.theme = isDark ? "dark" : "light";
    switcher.textContent = isDark ? "Light theme" : "Dark theme";
    colours.clear();
    root.dispatchEvent(new Event("theme"));
  };
  const system = matchMedia("(prefers-color-scheme: dark)");
  system.addEventListener("change", () => setDark(system.matches));
  setDark(system.matches);
  const words = element("div", {}, element("h1", {}, title || "chronopde"), element("p", { class: "note" }, subtitle));
  return element("header", {}, words, switcher);
}
