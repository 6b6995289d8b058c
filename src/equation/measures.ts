import type { Syntax } from "../expression/parse.js";
import { AXES } from "../expression/tree.js";
import type { Facets, Mesh } from "../geometry/mesh.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import type { MeasureAtom } from "./atoms.js";
import { fluxOf, normalName } from "./conditions.js";
import { type CallSyntax, checkArity, type Dialect, type Elaborator } from "./elaborate.js";
import { OPERATORS } from "./operators.js";
import type { Scope } from "./scope.js";
import { asNumber, asScalar, asVector, entriesOf, mapEntries, type Value } from "./value.js";
import { isBilaplacian } from "./weak-form.js";

const MEASURES = ["mean", "integral", "l2", "max", "min"] as const;
const PLACES_OF_EXTREMES = new Map<string, "max" | "min">([
  ["argmax", "max"],
  ["argmin", "min"],
]);

type Support = Pick<MeasureAtom, "where" | "label" | "axis">;

/** The facets of a side. `boundary` is the whole boundary, unless the mesh has a side of that name. */
export function sideNamed(mesh: Mesh, name: string): Facets {
  const facets = mesh.sides.get(name) ?? (name === "boundary" ? mesh.boundary : undefined);
  if (facets) return facets;
  const hint =
    mesh.sides.size > 0
      ? suggest(name, mesh.sides.keys())
      : 'The mesh names no sides: use "rest", or name some under "sides".';
  throw new InputError(`there is no side "${name}"`, {
    hint: mesh.regions.has(name) ? `That is a region. ${hint}` : hint,
  });
}

export function regionNamed(regions: Mesh["regions"], name: string): Int32Array {
  const cells = regions.get(name);
  if (cells) return cells;
  const hint =
    regions.size > 0 ? suggest(name, regions.keys()) : 'The mesh names no regions: name some under "regions".';
  throw new InputError(`there is no region "${name}"`, { hint });
}

/** Reads the calls with which outputs take numbers from the solution. */
class MeasureReader {
  constructor(
    private readonly scope: Scope,
    private readonly mesh: Mesh,
    private readonly elaborator: Elaborator,
  ) {}

  /** Names come from mesh files, so `hot-wall` and `3` are names here, not arithmetic. */
  private nameOf(syntax: Syntax): string {
    return syntax.kind === "string" ? syntax.name : this.elaborator.source.text.slice(syntax.start, syntax.end);
  }

  private isPlace(syntax: Syntax): boolean {
    const name = this.nameOf(syntax);
    return (
      this.mesh.regions.has(name) ||
      this.mesh.sides.has(name) ||
      name === "boundary" ||
      /^(region|side|line)\(/.test(name)
    );
  }

  private line({ args }: CallSyntax): Support {
    checkArity("line", [2, 2], args.length);
    const line = args.map((arg) =>
      this.elaborator.at(arg.start, () =>
        asVector(this.elaborator.value(arg), this.mesh.dimension, "the end of a line").map((coordinate) =>
          asNumber(coordinate, "a coordinate"),
        ),
      ),
    );
    if (String(line[0]) === String(line[1])) throw new InputError("the two ends of a line must differ");
    return { where: { line }, label: `line([${line.join("], [")}])` };
  }

  private support(syntax: Syntax | undefined): Support {
    if (!syntax) return { where: {}, label: "" };
    const { mesh } = this;
    return this.elaborator.at(syntax.start, () => {
      const label = this.nameOf(syntax);
      if (syntax.kind === "call" && syntax.target.kind === "name") {
        if (syntax.target.name === "line") return this.line(syntax);
        const name = this.nameOf(syntax.args[0]);
        if (syntax.target.name === "region") return { where: { cells: regionNamed(mesh.regions, name) }, label };
        if (syntax.target.name === "side") return { where: { facets: sideNamed(mesh, name) }, label };
      }
      if (!this.isPlace(syntax)) {
        const hint = suggest(label, [...mesh.regions.keys(), ...mesh.sides.keys(), "boundary"]);
        throw new InputError(`there is no region or side "${label}"`, { hint });
      }
      if (mesh.regions.has(label) && mesh.sides.has(label)) {
        throw new InputError(`"${label}" is both a region and a side`, {
          hint: `Write region(${label}) or side(${label}).`,
        });
      }
      return {
        where: mesh.regions.has(label) ? { cells: mesh.regions.get(label) } : { facets: sideNamed(mesh, label) },
        label,
      };
    });
  }

  private measure(kind: MeasureAtom["kind"], value: Value, support: Support): Value {
    const { atoms } = this.scope;
    if (support.where.line && kind !== "max" && kind !== "min")
      throw new InputError(`${kind} cannot be taken along a line`, { hint: "Only max, min, argmax and argmin can." });
    if (
      entriesOf(value).some((entry) => atoms.occurIn(entry, (atom) => atom.kind !== "field" || isBilaplacian(atom)))
    ) {
      throw new InputError("an output measures the unknowns and their first derivatives, and cannot nest measures");
    }
    if (kind === "l2") return atoms.measure({ kind, operands: entriesOf(value), ...support });
    return mapEntries(value, (entry) => atoms.measure({ kind, operands: [entry], ...support }));
  }

  private atPoint({ target, args }: CallSyntax): Value {
    const { dimension } = this.mesh;
    if (args.length !== dimension)
      throw new InputError(`a point has ${dimension} coordinate${dimension > 1 ? "s" : ""} here, not ${args.length}`);
    const point = args.map((arg) =>
      this.elaborator.at(arg.start, () => asNumber(this.elaborator.value(arg), "a coordinate")),
    );
    return this.measure("point", this.elaborator.value(target), { where: { point }, label: point.join(", ") });
  }

  private placeOfExtreme(kind: "max" | "min", { args }: CallSyntax): Value {
    checkArity(`arg${kind}`, [1, 2], args.length);
    const value = asScalar(this.elaborator.value(args[0]), `the argument of arg${kind}`);
    const { where, label } = this.support(args[1]);
    const point = AXES.slice(0, this.mesh.dimension).map((name, axis) =>
      this.measure(kind, value, { where, axis, label: `${label} ${name}` }),
    );
    return point.length > 1 ? point : point[0];
  }

  read(syntax: CallSyntax): Value | undefined {
    const { target, args } = syntax;
    if (target.kind === "number" || target.kind === "chain") return undefined;
    if (target.kind !== "name") return this.atPoint(syntax);
    const { name } = target;
    if (name === "flux") {
      checkArity(name, [2, 2], args.length);
      const label = this.nameOf(args[1]);
      const facets = this.elaborator.at(args[1].start, () => sideNamed(this.mesh, label));
      return fluxOf(this.elaborator.value(args[0]), this.scope.atoms, { label, facets });
    }
    const extreme = PLACES_OF_EXTREMES.get(name);
    if (extreme && !this.scope.has(name)) return this.placeOfExtreme(extreme, syntax);
    const kind = MEASURES.find((measure) => measure === name);
    if (!kind) return this.scope.has(name) && !OPERATORS.has(name) ? this.atPoint(syntax) : undefined;
    const value = this.elaborator.value(args[0]);
    if ((kind === "max" || kind === "min") && args.length > 1) {
      const isField = entriesOf(value).some((entry) =>
        this.scope.atoms.occurIn(entry, (atom) => atom.kind === "field"),
      );
      const isUndefinedName = args[1].kind === "string" || (args[1].kind === "name" && !this.scope.has(args[1].name));
      if (!isUndefinedName && !(isField && this.isPlace(args[1]))) return undefined;
    }
    checkArity(name, [1, 2], args.length);
    return this.measure(kind, value, this.support(args[1]));
  }
}

export function outputDialect(scope: Scope, mesh: Mesh): Dialect {
  return {
    names: normalName(scope),
    functions: [...MEASURES, ...PLACES_OF_EXTREMES.keys(), "flux"],
    call: (syntax, elaborator) => new MeasureReader(scope, mesh, elaborator).read(syntax),
  };
}
