import { unpack } from "../packing.js";

export type Child = Node | string | false | undefined;

/** Strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string | number>> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

export function button(label: string, onClick: () => void): HTMLButtonElement {
  const made = element("button", { type: "button" }, label);
  made.addEventListener("click", onClick);
  return made;
}

export function choice(
  label: string,
  options: readonly string[],
  chosen: number,
  onChange: (index: number) => void,
): HTMLElement {
  const select = element("select", { "aria-label": label }, ...options.map((option) => element("option", {}, option)));
  select.selectedIndex = chosen;
  select.addEventListener("change", () => onChange(select.selectedIndex));
  return element("label", {}, label, select);
}

export function toggle(label: string, isOn: boolean, onChange: (isOn: boolean) => void): HTMLElement {
  const box = element("input", { type: "checkbox" });
  box.checked = isOn;
  box.addEventListener("change", () => onChange(box.checked));
  return element("label", {}, box, label);
}

/** The first row is the header. */
export function table([header, ...rows]: readonly (readonly string[])[]): HTMLElement {
  const head = element("tr", {}, ...header.map((cell) => element("th", { scope: "col" }, cell)));
  const body = rows.map((row) => element("tr", {}, ...row.map((cell) => element("td", {}, cell))));
  const whole = element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
  return element("div", { class: "table" }, whole);
}

export const section = (heading: string, ...children: Child[]): HTMLElement =>
  element("section", {}, element("h2", {}, heading), ...children);

/** Tells the width of an element once it has one, and whenever it changes. */
export function onWidth(target: HTMLElement, listener: (width: number) => void): void {
  let known = 0;
  const observer = new ResizeObserver(() => {
    const width = target.clientWidth;
    if (width === known || width === 0) return;
    known = width;
    // The listener changes heights, which an observer must not do while it is being told.
    requestAnimationFrame(() => listener(width));
  });
  observer.observe(target);
}

/** A function that has the work done before the next frame, once however often it is called. */
export function oncePerFrame(work: () => void): () => void {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      work();
    });
  };
}

export const pageData = (): unknown => unpack(document.getElementById("data")?.textContent ?? "");
