import { damaged } from "./archive.js";

/** Checks a value of model.json, and gives it its type. A schema library would double the time to start a query. */
export type Reader<Value> = (value: unknown, path: string) => Value;

function satisfying<Value>(what: string, test: (value: unknown) => boolean): Reader<Value> {
  return (value, path) => {
    if (!test(value)) throw damaged(`${path} is not ${what}`);
    return value as Value;
  };
}

export const text = satisfying<string>("text", (value) => typeof value === "string");
export const flag = satisfying<boolean>("true or false", (value) => typeof value === "boolean");
export const number = satisfying<number>("a number", Number.isFinite);
export const count = satisfying<number>("a count", (value) => Number.isSafeInteger(value) && (value as number) >= 0);
export const mapping = satisfying<Record<string, unknown>>(
  "an object",
  (value) => typeof value === "object" && value !== null,
);
/** A name becomes a key of the results. */
export const name = satisfying<string>("a name", (value) => typeof value === "string" && value !== "__proto__");

export function oneOf<const Value>(...choices: Value[]): Reader<Value> {
  return satisfying(`one of ${choices.join(", ")}`, (value) => choices.includes(value as Value));
}

export function list<Item>(item: Reader<Item>): Reader<Item[]> {
  const array = satisfying<unknown[]>("a list", Array.isArray);
  return (value, path) => array(value, path).map((entry, index) => item(entry, `${path}[${index}]`));
}

export function nullable<Value>(reader: Reader<Value>): Reader<Value | null> {
  return (value, path) => (value === null ? null : reader(value, path));
}

/** Keys that are not listed are ignored, which leaves later versions room to add some. */
export function object<Shape>(readers: { [Key in keyof Shape]: Reader<Shape[Key]> }): Reader<Shape> {
  return (value, path) => {
    const given = mapping(value, path);
    const entries = Object.entries<Reader<unknown>>(readers).map(([key, read]) => [
      key,
      read(given[key], `${path}.${key}`),
    ]);
    return Object.fromEntries(entries);
  };
}

/** The position of an expression among the roots of `expressions`. */
export const expression = count;

/** The keys that models of all families have. */
export const readManifest = object({
  title: text,
  fingerprint: text,
  unknowns: count,
  modes: count,
  certifyingModes: count,
  tolerance: number,
  bound: nullable(number),
  certified: flag,
  warnings: list(text),
  offlineSeconds: number,
  parameters: list(object({ name, range: list(number), default: number })),
  fields: nullable(
    object({
      picture: nullable(
        object({
          dimension: oneOf(1, 2, 3),
          blocks: list(
            object({
              shape: oneOf("interval", "triangle", "quadrilateral", "tetrahedron", "hexahedron"),
              order: oneOf(1, 2),
              count,
            }),
          ),
          regions: list(text),
          sides: list(text),
          unknowns: list(object({ name: text, isVector: flag, components: list(oneOf("dense", "sparse")) })),
        }),
      ),
    }),
  ),
});

export type Manifest = ReturnType<typeof readManifest>;
export type StoredPicture = NonNullable<NonNullable<Manifest["fields"]>["picture"]>;
