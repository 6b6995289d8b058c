import { asArray, fittedTo } from "../../equation/array-algebra.js";
import { withEnergy } from "../../equation/energy.js";
import { outputDialect } from "../../equation/measures.js";
import type { OutputDefinition } from "../../equation/problem.js";
import type { Unknown } from "../../equation/scope.js";
import { oriented, type Sampling } from "../../equation/signs.js";
import { asScalar, asVector, entriesOf, type Value, zipEntries } from "../../equation/value.js";
import { type WeakEquation, weakEquation } from "../../equation/weak-form.js";
import { type Expression, subtract, ZERO } from "../../expression/tree.js";
import type { Mesh } from "../../geometry/mesh.js";
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import type { KeyPath } from "./document.js";
import { listOf, type RawValue, type Reader } from "./reader.js";
import type { ProblemData } from "./schema.js";

function componentsOf(
  value: Value,
  { isVector, fields }: Pick<Unknown, "isVector" | "fields">,
  role: string,
): Expression[] {
  return (isVector ? asVector(value, fields.length, role) : [value]).map((component) => asScalar(component, role));
}

export function readEquations(reader: Reader, { equation }: ProblemData, sampling: Sampling): WeakEquation[] {
  const { scope } = reader;
  const texts = listOf(equation);
  if (texts.length !== scope.unknowns.length) {
    const names = scope.unknowns.map(({ name }) => name).join(", ");
    reader.fail(
      ["equation"],
      `there must be one equation for each unknown (${names}), but there are ${texts.length}`,
      'List the unknowns under "unknowns".',
    );
  }
  return scope.unknowns.flatMap((unknown, index) =>
    reader.at(["equation", index], () => {
      const sides = scope.readEquation(reader.text(texts[index], ["equation", index]));
      const { arrays } = scope;
      const difference = arrays
        ? fittedTo(arrays, subtract(asArray(arrays, sides[0]), asArray(arrays, sides[1])), index)
        : zipEntries(sides, subtract);
      return componentsOf(difference, unknown, `the equation for ${unknown.name}`).map((residual, i) => {
        if (!scope.atoms.occurIn(residual))
          throw new InputError(`the equation does not involve the unknown ${unknown.name}`);
        if (arrays) return { slots: [residual], hasOuterFactor: false };
        return oriented(weakEquation(residual, scope.atoms, scope.dimension), unknown.fields[i], sampling);
      });
    }),
  );
}

function knownFunction(
  reader: Reader,
  raw: RawValue,
  path: KeyPath,
  shape: Pick<Unknown, "isVector" | "fields">,
): Expression[] {
  const { arrays } = reader.scope;
  const value = reader.value(raw, path);
  const components = reader.at(path, () =>
    arrays ? [fittedTo(arrays, value, shape.fields[0])] : componentsOf(value, shape, "this"),
  );
  if (components.some((component) => reader.scope.atoms.occurIn(component)))
    reader.fail(path, "this cannot depend on the unknowns");
  return components;
}

/** The initial values of each field, and of as many time derivatives as the equations' `order` asks for. */
export function readInitial(reader: Reader, { initial }: ProblemData, order: number): Expression[][] {
  const { atoms, unknowns } = reader.scope;
  const subjects = [...unknowns, ...atoms.fields.map((name, field) => ({ name, isVector: false, fields: [field] }))];
  const targets = subjects.flatMap((subject) => [
    { ...subject, level: 0 },
    { ...subject, name: `dt(${subject.name})`, level: 1 },
  ]);
  const levels = Array.from({ length: Math.max(1, order) }, () => atoms.fields.map((): Expression => ZERO));
  for (const [key, raw] of Object.entries(initial ?? {})) {
    const path = ["initial", key];
    const target = targets.find(({ name }) => name === key.replace(/\s/g, ""));
    if (!target) {
      throw new InputError(`there is no unknown "${key}"`, {
        place: reader.origin.locate(path, "key"),
        hint: suggest(
          key,
          targets.map(({ name }) => name),
        ),
      });
    }
    const components = knownFunction(reader, raw, path, target);
    if (target.level >= levels.length)
      reader.warnings.push(`The initial value of ${key} has no effect on an equation of order ${order} in time.`);
    else for (const [i, field] of target.fields.entries()) levels[target.level][field] = components[i];
  }
  return levels;
}

export function readExact(reader: Reader, { exact }: ProblemData): Map<string, Expression[]> {
  const { unknowns } = reader.scope;
  return new Map(
    Object.entries(exact ?? {}).map(([key, raw]) => {
      const unknown = unknowns.find(({ name }) => name === key);
      if (unknown) return [key, knownFunction(reader, raw, ["exact", key], unknown)];
      const hint = suggest(
        key,
        unknowns.map(({ name }) => name),
      );
      throw new InputError(`there is no unknown "${key}"`, {
        place: reader.origin.locate(["exact", key], "key"),
        hint,
      });
    }),
  );
}

export function readOutputs(reader: Reader, { outputs }: ProblemData, mesh?: Mesh): OutputDefinition[] {
  const dialect = withEnergy(reader.scope, mesh && outputDialect(reader.scope, mesh));
  return Object.entries(outputs ?? {}).map(([name, raw]) => {
    const value = reader.value(raw, ["outputs", name], dialect);
    const entries = entriesOf(value);
    return { name, entries, isList: entries.length > 1 || Array.isArray(raw) };
  });
}
