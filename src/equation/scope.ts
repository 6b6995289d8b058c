import { parseEquation, parseExpression } from "../expression/parse.js";
import { NAME_PATTERN, type SourceText } from "../expression/tokens.js";
import { AXES, constant, symbol, TIME } from "../expression/tree.js";
import { InputError, type Place } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { Arrays } from "./arrays.js";
import { Atoms } from "./atoms.js";
import { type Dialect, Elaborator, type Names } from "./elaborate.js";
import { OPERATORS } from "./operators.js";
import { refuseDirac } from "./point-loads.js";
import { isSpatial } from "./symbols.js";
import { entriesOf, type Value } from "./value.js";

export interface Unknown {
  readonly name: string;
  readonly isVector: boolean;
  /** The numbers of its components among all scalar fields. */
  readonly fields: readonly number[];
}

const DEEPEST_DEFINITION = 50;

/** The names of a problem. Definitions are worked out on first use, so they may refer to each other in any order. */
export class Scope implements Names {
  readonly atoms: Atoms;
  readonly arrays?: Arrays;
  readonly unknowns: readonly Unknown[];
  private readonly entries = new Map<string, { role: string; compute(): Value; value?: Value; timeOrder?: number }>();
  private readonly pending: string[] = [];

  /** Without a domain, `dimension` is 0. */
  constructor(
    readonly dimension: number,
    unknowns: readonly { name: string; isVector: boolean; place: Place }[],
    hasMatrices = false,
  ) {
    const axes = AXES.slice(0, dimension);
    for (const name of [...axes, TIME])
      this.declare(name, name === TIME ? "the time" : "a coordinate", {}, () => symbol(name));
    for (const name of ["pi", "π"]) this.declare(name, "a constant", {}, () => constant(Math.PI));
    const fieldNames: string[] = [];
    this.atoms = new Atoms(fieldNames);
    this.unknowns = unknowns.map(({ name, isVector, place }) => {
      const fields = (isVector ? axes.map((axis) => `${name}.${axis}`) : [name]).map(
        (field) => fieldNames.push(field) - 1,
      );
      const components = fields.map((field) => this.atoms.field(field));
      this.declare(name, "an unknown", place, () => (isVector ? components : components[0]));
      return { name, isVector, fields };
    });
    if (dimension === 0) this.arrays = new Arrays(this.atoms, !hasMatrices);
  }

  /** `role` says what the name is, as in "a parameter". */
  declare(name: string, role: string, place: Place, compute: () => Value): void {
    if (!NAME_PATTERN.test(name) || ["and", "or", "__proto__"].includes(name)) {
      throw new InputError(`"${name}" cannot be the name of ${role}`, {
        place,
        hint: "A name is a letter, then letters, digits or underscores. Inside YAML's { }, an expression that holds a comma needs quotes.",
      });
    }
    // A coordinate beyond the domain's dimension is free as a name, unless it would be left as a symbol.
    const isSpareAxis = this.dimension > 0 && role !== "a definition" && role !== "a coordinate" && isSpatial(name);
    const earlier = isSpareAxis ? "a coordinate" : this.entries.get(name)?.role;
    if (earlier)
      throw new InputError(`"${name}" is ${earlier}, so it cannot also be ${role}`, { place, hint: "Rename it." });
    this.entries.set(name, { role, compute });
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  lookUp(name: string): Value {
    const entry = this.entries.get(name);
    if (!entry) throw new InputError(`the name "${name}" is not defined`, { hint: this.hintFor(name) });
    // A definition is read once, so the time derivatives written in it are credited to each use.
    const { atoms } = this;
    const outerOrder = atoms.writtenTimeOrder;
    atoms.writtenTimeOrder = Math.max(outerOrder, entry.timeOrder ?? 0);
    if (entry.value) return entry.value;
    if (this.pending.includes(name)) {
      const circle = [...this.pending.slice(this.pending.indexOf(name)), name];
      throw new InputError(`the definitions go in a circle: ${circle.join(" → ")}`);
    }
    if (this.pending.length >= DEEPEST_DEFINITION) {
      throw new InputError(`more than ${DEEPEST_DEFINITION} definitions wait on each other`, {
        hint: "List each definition after those that it uses.",
      });
    }
    this.pending.push(name);
    try {
      atoms.writtenTimeOrder = 0;
      entry.value = entry.compute();
      entry.timeOrder = atoms.writtenTimeOrder;
      atoms.writtenTimeOrder = Math.max(outerOrder, entry.timeOrder);
      return entry.value;
    } finally {
      this.pending.pop();
    }
  }

  private hintFor(name: string): string {
    const [, base, subscript] = /^(.+)_(tt?|xx|yy|zz|[xyz])$/.exec(name) ?? [];
    if (base && this.has(base)) {
      const twice = subscript.length === 2 && subscript !== "tt";
      return `For a derivative, write ${twice ? `d${subscript[0]}(d${subscript[0]}(${base}))` : `d${subscript}(${base})`}.`;
    }
    if (AXES.some((axis) => axis === name))
      return this.arrays
        ? 'A coordinate needs a "domain", and an unknown belongs under "unknowns".'
        : `The domain has dimension ${this.dimension}.`;
    if (OPERATORS.has(name))
      return `As a function it needs brackets: ${name}(…). As a coefficient, add it under "define".`;
    return `${suggest(name, this.entries.keys())} New names go under "define", "parameters" or "unknowns".`;
  }

  read(source: SourceText, dialect?: Dialect): Value {
    const elaborator = new Elaborator(source, this, dialect);
    const value = elaborator.value(parseExpression(source));
    // A definition is judged where it is used.
    if (this.pending.length === 0) elaborator.at(0, () => refuseDirac(entriesOf(value), "outside an equation"));
    return value;
  }

  readEquation(source: SourceText, dialect?: Dialect): [left: Value, right: Value] {
    const elaborator = new Elaborator(source, this, dialect);
    const [left, right] = parseEquation(source);
    return [elaborator.value(left), elaborator.value(right)];
  }
}
