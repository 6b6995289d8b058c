import type { Scanner } from "./scanner.js";

/** A point, curve, surface or volume of the model, with the physical groups that its elements are in. */
export interface Entity {
  readonly dimension: number;
  /** Zero if it has no number that the user would know. */
  readonly tag: number;
  readonly physical: readonly number[];
}

/** Gmsh writes a name in the encoding of its script, which older editors do not make UTF-8. */
function decode(bytes: Uint8Array): string {
  const text = Buffer.from(bytes).toString("utf8");
  return text.includes("\ufffd") ? Buffer.from(bytes).toString("latin1") : text;
}

/** The names that elements go by. */
export class Groups {
  private readonly entities: Entity[] = [];
  private readonly numbers = new Map<string, number>();
  /** For each dimension, the names of the physical groups by their numbers. */
  private readonly names = [0, 1, 2, 3].map(() => new Map<number, string>());

  /** Reads $PhysicalNames, which is text in every file. */
  readNames(scanner: Scanner): void {
    const count = scanner.checkCount(scanner.textInteger(), 1, "names");
    for (let i = 0; i < count; i++) {
      const dimension = scanner.textInteger();
      if (dimension < 0 || dimension > 3) throw scanner.expected("a dimension from 0 to 3");
      const tag = Math.abs(scanner.textInteger());
      const name = decode(scanner.restOfLine()).trim().replace(/^"|"$/g, "").trim();
      if (name) this.names[dimension].set(tag, name);
    }
  }

  /** The entry of `memberships` for the elements that share a key. */
  membership(key: string, entity: () => Entity): number {
    const number = this.numbers.get(key) ?? this.entities.push(entity()) - 1;
    this.numbers.set(key, number);
    return number;
  }

  memberships(): string[][] {
    const grouped = this.names.map(({ size }) => size > 0);
    for (const { dimension, physical } of this.entities) grouped[dimension] ||= physical.length > 0;
    const taken = this.names.map((names) => new Set(names.values()));
    return this.entities.map(({ dimension, tag, physical }) => {
      if (!grouped[dimension]) return tag === 0 ? [] : [String(tag)];
      // The sign of a group's number is an orientation. A group that is named "2" hides the one numbered 2.
      return physical.map(Math.abs).flatMap((group) => {
        const name = this.names[dimension].get(group);
        return [...(name ? [name] : []), ...(taken[dimension].has(String(group)) ? [] : [String(group)])];
      });
    });
  }
}
