import type { RawPatch } from "../geometry/nurbs/check.js";
import type { PatchSide } from "../geometry/nurbs/interfaces.js";
import { buildGeometry, type NurbsGeometry, type RawGeometry } from "../geometry/nurbs/multipatch.js";
import { product } from "../geometry/nurbs/tensor.js";
import { InputError, type Place } from "../support/errors.js";

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** The lines of a file that are neither empty nor comments. */
class Lines {
  private readonly lines: { words: string[]; line: number }[];
  private taken = 0;

  constructor(
    text: string,
    private readonly file: string,
  ) {
    this.lines = text
      .split(/\r\n?|\n/)
      .map((content, i) => ({ words: content.split("#", 1)[0].trim().split(/\s+/), line: i + 1 }))
      .filter(({ words }) => words[0] !== "");
  }

  get areLeft(): boolean {
    return this.taken < this.lines.length;
  }

  get nextIsNumber(): boolean {
    return this.areLeft && NUMBER.test(this.lines[this.taken].words[0]);
  }

  /** Of the line that was read last. */
  get place(): Place {
    return { file: this.file, line: this.lines[this.taken - 1]?.line };
  }

  fail(reason: string, hint?: string): never {
    throw new InputError(reason, { place: this.place, hint });
  }

  private next(what: string): string[] {
    return this.areLeft ? this.lines[this.taken++].words : this.fail(`the file ends before ${what}`);
  }

  /** Reads the line that names a record, and gives the name if it is more than the keyword and a number. */
  heading(keyword: string, number: number): string | undefined {
    const words = this.next(`${keyword} ${number}`);
    if (NUMBER.test(words[0])) {
      this.fail(
        `expected a line such as "${keyword} ${number}", but found numbers`,
        "Check the counts in the first line.",
      );
    }
    const kind = ["PATCH", "INTERFACE", "SUBDOMAIN", "BOUNDARY"].find((each) => each === words[0].toUpperCase());
    if (kind && kind !== keyword) {
      this.fail(`expected ${keyword} ${number}, but found ${kind}`, "Check the counts in the first line.");
    }
    const name = words.slice(kind ? 1 : 0).join(" ");
    return /^[A-Za-z_]\w*$/.test(name) && name !== "rest" ? name : undefined;
  }

  numbers(what: string, count?: number): number[] {
    const words = this.next(what);
    const stray = words.find((word) => !NUMBER.test(word) || !Number.isFinite(Number(word)));
    if (stray !== undefined) this.fail(`expected ${what}, but found ${JSON.stringify(stray.slice(0, 30))}`);
    if (count !== undefined && words.length !== count) {
      this.fail(`expected ${count} ${count === 1 ? "number" : "numbers"} for ${what}, but found ${words.length}`);
    }
    return words.map(Number);
  }

  wholeNumbers(what: string, least: number, count?: number): number[] {
    const numbers = this.numbers(what, count);
    const stray = numbers.find((number) => !Number.isSafeInteger(number) || number < least);
    return stray === undefined
      ? numbers
      : this.fail(`${what} must be whole and at least ${least}, but one is ${stray}`);
  }

  /** Reads `count` records. A false count ends with the file, before anything is allocated for it. */
  records<T>(count: number, read: (number: number) => T): T[] {
    const records: T[] = [];
    while (records.length < count) records.push(read(records.length + 1));
    return records;
  }
}

function readPatch(lines: Lines, number: number, dimension: number): RawPatch & { name?: string } {
  const label = `patch ${number}`;
  const name = lines.nextIsNumber ? undefined : lines.heading("PATCH", number);
  const heading = lines.place;
  const degrees = lines.wholeNumbers(`the degrees of ${label}`, 1, dimension);
  const degree = lines.place;
  const sizes = lines.wholeNumbers(`the counts of control points of ${label}`, 2, dimension);
  const row = (what: string, count: number): { values: number[]; place: Place } => ({
    values: lines.numbers(what, count),
    place: lines.place,
  });
  const knots = sizes.map((size, axis) =>
    row(`the knots of ${label} along direction ${axis + 1}`, size + degrees[axis] + 1),
  );
  const net = sizes.map((_, axis) => row(`the ${"xyz"[axis]} coordinates of ${label}`, product(sizes)));
  const weights = row(`the weights of ${label}`, product(sizes));
  return {
    label,
    name,
    degrees,
    knots: knots.map(({ values }) => values),
    net: net.map(({ values }) => values),
    weights: weights.values,
    placeOf: (part, index = 0) =>
      part === "knots"
        ? knots[index].place
        : part
          ? { degree, points: net[0].place, weights: weights.place }[part]
          : heading,
  };
}

function readGeometry(lines: Lines): RawGeometry {
  const header = lines.wholeNumbers("the dimensions and counts of a GeoPDEs geometry", 0);
  const [dimension, ambient, patchCount = 1, interfaceCount = 0, subdomainCount = 0] = header;
  if (![2, 3, 5].includes(header.length)) {
    lines.fail(
      `the first line has ${header.length} numbers, which is not version 2.1 of the GeoPDEs format`,
      "It holds the dimensions of the parameters and of space, then the counts of patches, interfaces and subdomains.",
    );
  }
  if (dimension < 1 || dimension > 3 || ambient !== dimension) {
    lines.fail(
      `the patches have ${dimension} parameters in a space of dimension ${ambient}`,
      "Both must be the same, from 1 to 3: equations on curves and surfaces in space are not supported.",
    );
  }
  if (patchCount === 0) lines.fail("the file has no patch");
  const patches = lines.records(patchCount, (number) => readPatch(lines, number, dimension));
  const patchNumbered = (number: number, owner: string): number =>
    number <= patchCount ? number - 1 : lines.fail(`${owner} names patch ${number}, but there are ${patchCount}`);
  const readSide = (owner: string): PatchSide => {
    const [patch, side] = lines.wholeNumbers(`a patch and a side of ${owner}`, 1, 2);
    if (side > 2 * dimension) lines.fail(`${owner} names side ${side} of patch ${patch}, which has ${2 * dimension}`);
    return { patch: patchNumbered(patch, owner), side: side - 1 };
  };
  const joints = lines.records(interfaceCount, (number) => {
    lines.heading("INTERFACE", number);
    const { place } = lines;
    const [first, second] = [readSide(`interface ${number}`), readSide(`interface ${number}`)];
    // The control points say how the sides are turned, and cannot contradict themselves.
    if (dimension > 1) lines.numbers(`the orientation of interface ${number}`, dimension === 2 ? 1 : 3);
    return { first, second, place };
  });
  const regions = new Map<string, number[]>();
  const sides = new Map<string, PatchSide[]>();
  const enter = <T>(parts: Map<string, T[]>, names: readonly (string | undefined)[], items: T[]): void => {
    for (const name of names) if (name) parts.set(name, [...new Set([...(parts.get(name) ?? []), ...items])]);
  };
  for (let number = 1; number <= subdomainCount; number++) {
    const [name, owner] = [lines.heading("SUBDOMAIN", number), `subdomain ${number}`];
    const members = lines.wholeNumbers(`the patches of ${owner}`, 1).map((patch) => patchNumbered(patch, owner));
    enter(regions, [`${number}`, `subdomain${number}`, name], members);
  }
  for (let number = 1; lines.areLeft; number++) {
    const [name, owner] = [lines.heading("BOUNDARY", number), `boundary ${number}`];
    const [count] = lines.wholeNumbers(`the count of sides of ${owner}`, 0, 1);
    enter(
      sides,
      [`${number}`, name],
      lines.records(count, () => readSide(owner)),
    );
  }
  return { patches, joints, regions, sides };
}

/** Reads a NURBS geometry in version 2.1 of the text format of GeoPDEs. */
export function parseGeopdes(text: string, file: string): NurbsGeometry {
  return buildGeometry(readGeometry(new Lines(text, file)));
}
