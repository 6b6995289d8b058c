import { isAbsolute, join } from "node:path";
import type { Dialect } from "../../equation/elaborate.js";
import type { Scope } from "../../equation/scope.js";
import { asNumber, describeShape, type Value } from "../../equation/value.js";
import type { SourceText } from "../../expression/tokens.js";
import { constant } from "../../expression/tree.js";
import { InputError, withPlace } from "../../support/errors.js";
import type { OptionSpecs, OptionValue, OptionValues } from "../../support/options.js";
import { readBytes } from "../files.js";
import type { KeyPath, Locator } from "./document.js";

export type RawScalar = number | string;
export type RawValue = RawScalar | readonly RawValue[];

/** Where a problem came from. */
export interface Origin {
  readonly locate: Locator;
  /** What relative paths start from. */
  readonly folder: string;
  /** The files that have been read for it. */
  readonly files: string[];
}

/** The path of a file that a problem names and that is about to be read. */
export function pathFrom({ folder, files }: Origin, file: string): string {
  const path = isAbsolute(file) ? file : join(folder, file);
  files.push(path);
  return path;
}

export function listOf<Item>(items: Item | readonly Item[]): readonly Item[] {
  return Array.isArray(items) ? items : [items as Item];
}

/** The names in a key such as `left, right`. A name from a mesh file may hold a comma itself. */
export function namesIn(key: string, known: { has(name: string): boolean }): string[] {
  return known.has(key) ? [key] : key.split(",").map((name) => name.trim());
}

/** Reads the expressions of a problem, each at its path. */
export class Reader {
  readonly warnings: string[] = [];

  constructor(
    readonly origin: Origin,
    readonly scope: Scope,
  ) {}

  /** Runs `work`, and attributes its input errors to a value, or to its key. */
  at<T>(path: KeyPath, work: () => T, within?: "key"): T {
    return withPlace(this.origin.locate(path, within), work);
  }

  fail(path: KeyPath, reason: string, hint?: string): never {
    throw new InputError(reason, { place: this.origin.locate(path), hint });
  }

  text(text: string, path: KeyPath): SourceText {
    return { text, place: (offset) => this.origin.locate(path, offset) };
  }

  value(raw: RawValue, path: KeyPath, dialect?: Dialect): Value {
    if (typeof raw === "number") return constant(raw);
    if (typeof raw === "string") return this.scope.read(this.text(raw, path), dialect);
    const items = raw.map((item, index) => this.value(item, [...path, index], dialect));
    if (items.length === 0 || items.some((item) => describeShape(item) !== describeShape(items[0]))) {
      this.fail(path, "a list must have entries, all of one shape");
    }
    return items;
  }

  number(raw: RawScalar, path: KeyPath): number {
    return this.at(path, () => asNumber(this.value(raw, path), "this"));
  }

  positive(raw: RawScalar, path: KeyPath): number {
    const number = this.number(raw, path);
    return number > 0 ? number : this.fail(path, `expected a positive number, but found ${number}`);
  }

  count(raw: RawScalar, path: KeyPath, least = 1): number {
    const number = this.number(raw, path);
    const whole = Math.round(number);
    // A quotient such as 0.3/0.1 is meant to be whole.
    if (whole >= least && Math.abs(number - whole) <= 1e-12 * whole) return whole;
    return this.fail(path, `expected a whole number, ${least} or more, but found ${number}`);
  }

  /** Those of a section's keys that are options of some member of a registry, with their numbers worked out. */
  options(
    section: Readonly<Record<string, unknown>>,
    members: readonly { options: OptionSpecs }[],
    key: string,
  ): OptionValues {
    const options: Record<string, OptionValue> = {};
    for (const [name, raw] of Object.entries(section)) {
      const kind = members.find((member) => Object.hasOwn(member.options, name))?.options[name].kind;
      if (!kind || raw === undefined) continue;
      if (kind === "grid") options[name] = this.grid(raw as RawScalar | RawScalar[], [key, name]);
      else if (kind === "numbers")
        options[name] = (raw as RawScalar[]).map((item, index) => this.number(item, [key, name, index]));
      else
        options[name] =
          kind === "choice" || kind === "flag" ? (raw as OptionValue) : this.number(raw as RawScalar, [key, name]);
    }
    return options;
  }

  private grid(raw: RawScalar | RawScalar[], path: KeyPath): OptionValue {
    if (Array.isArray(raw)) return raw.map((item, axis) => this.count(item, [...path, axis]));
    if (typeof raw !== "string" || !/\.msh$/i.test(raw)) return this.count(raw, path);
    // Read now, so that it is among the problem's files.
    this.at(path, () => readBytes(pathFrom(this.origin, raw)));
    return raw;
  }
}
