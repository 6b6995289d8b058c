import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import type { KeyPath, Locator } from "./document.js";
import { TOP_LEVEL_KEYS } from "./schema.js";

type Mapping = Record<string, unknown>;

const isMapping = (value: unknown): value is Mapping =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const keysOf = (value: unknown): string[] => (isMapping(value) ? Object.keys(value) : []);

/** Keys that cannot stand beside the one that is set, and so give way to it. */
const DISPLACED: Readonly<Record<string, readonly string[]>> = {
  "time.steps": ["step", "points", "tolerance"],
  "time.step": ["steps", "points", "tolerance"],
  "time.tolerance": ["steps", "step"],
  "time.points": ["steps", "step", "end", "tolerance"],
};

function pathOf(name: string, data: Mapping): string[] {
  for (const section of ["parameters", "define"]) if (keysOf(data[section]).includes(name)) return [section, name];
  const [first, ...others] = name.split(".");
  if (TOP_LEVEL_KEYS.includes(first) && !others.includes("__proto__")) {
    // Keys such as `u.x` and names from mesh files may hold a dot themselves.
    const isFlat = ["initial", "exact", "boundary", "regions", "sides"].includes(first) && others.length > 1;
    return isFlat ? [first, others.join(".")] : [first, ...others];
  }
  throw new InputError(`there is no parameter, definition or key "${first}"`, {
    place: { key: `--set ${name}` },
    hint: suggest(first, [...keysOf(data.parameters), ...keysOf(data.define), ...TOP_LEVEL_KEYS]),
  });
}

function withValue(parent: unknown, [key, ...rest]: string[], value: unknown, displaced: readonly string[]): unknown {
  if (key === undefined) return value;
  if (Array.isArray(parent) && /^\d+$/.test(key) && Number(key) < parent.length) {
    return parent.with(Number(key), withValue(parent[Number(key)], rest, value, displaced));
  }
  const copy: Mapping = isMapping(parent) ? { ...parent } : {};
  if (rest.length === 0) for (const other of displaced) delete copy[other];
  copy[key] = withValue(copy[key], rest, value, displaced);
  if (copy[key] === null) delete copy[key];
  return copy;
}

/** Sets parameters, definitions and keys by their paths. A null removes the key. Errors in them point at the setting. */
export function applyOverrides(
  original: unknown,
  locate: Locator,
  overrides: Readonly<Mapping>,
): { data: unknown; locate: Locator } {
  if (!isMapping(original)) return { data: original, locate };
  let data = original;
  const applied: { name: string; path: KeyPath }[] = [];
  for (const [name, value] of Object.entries(overrides)) {
    const path = pathOf(name, data);
    const range =
      path[0] === "parameters" && path.length === 3 && isMapping(data.parameters) && data.parameters[path[1]];
    if (Array.isArray(range) && !/^\d+$/.test(path[2]))
      data = withValue(data, path.slice(0, 2), { range }, []) as Mapping;
    data = withValue(data, path, value, DISPLACED[name] ?? []) as Mapping;
    applied.unshift({ name, path });
  }
  return {
    data,
    locate(path, within) {
      const inFile = locate(path, within);
      const isAbsent = (depth: number): boolean =>
        path.slice(0, depth).reduce<unknown>((part, key) => (part as Mapping | undefined)?.[key], original) ===
        undefined;
      const setting = applied.find(
        (entry) =>
          entry.path.slice(0, path.length).every((key, i) => key === String(path[i])) &&
          (entry.path.length <= path.length || isAbsent(path.length)),
      );
      if (!setting) return inFile;
      return {
        key: `--set ${setting.name}${typeof within === "number" && within > 0 ? ` (character ${within + 1})` : ""}`,
      };
    },
  };
}
