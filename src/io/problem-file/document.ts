import { isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from "yaml";
import { InputError, type Place } from "../../support/errors.js";

export type KeyPath = readonly (string | number)[];

/** Where the value at a path stands, or one character of it, or the key that leads to it. */
export type Locator = (path: KeyPath, within?: number | "key") => Place;

export const keyLocator: Locator = (path) => ({ key: path.join(".") || undefined });

const YAML_HINTS: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: "Indent with spaces.",
  DUPLICATE_KEY: "Give each key once. Several conditions on one side go in a list.",
  BLOCK_AS_IMPLICIT_KEY: "Check the indentation, and put quotes around a value that holds a colon.",
};

const MOST_ALIASES = 1000;

/** The offset in the file of a scalar's character. Quoting and folding change the white space alone, so that is skipped. */
function offsetInScalar(source: string, node: Node, offset: number): number {
  let position = node.range?.[0] ?? 0;
  if (!isScalar(node)) return position;
  if (node.type?.startsWith("QUOTE")) position++;
  if (node.type?.startsWith("BLOCK")) position = source.indexOf("\n", position);
  const text = String(node.value);
  const isAtEnd = offset >= text.trimEnd().length;
  for (let left = text.slice(0, offset).replace(/\s/g, "").length; position < source.length; position++) {
    const isSpace = /\s/.test(source[position]);
    if (left === 0 && (isAtEnd || !isSpace)) break;
    if (!isSpace) left--;
  }
  return position;
}

/** The data of a YAML or JSON text, and the places of its parts. */
export function parseYaml(source: string, file: string): { data: unknown; locate: Locator } {
  const lineCounter = new LineCounter();
  const document = parseDocument(source, { lineCounter, prettyErrors: false, merge: true, logLevel: "error" });
  const placeAt = (offset: number): Place => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line: Math.max(line, 1), column: col };
  };
  const [fault] = document.errors;
  if (fault) {
    throw new InputError(`this is not valid YAML: ${fault.message}`, {
      place: placeAt(fault.pos[0]),
      hint:
        YAML_HINTS[fault.code] ??
        "An expression that starts with a bracket, or holds a comma inside { } or [ ], needs quotes.",
    });
  }

  const locate: Locator = (path, within = 0) => {
    let [node, key] = [document.contents as Node | null, undefined as Node | undefined];
    let depth = 0;
    for (const step of path) {
      const parent = isAlias(node) ? node.resolve(document) : node;
      const pair = isMap(parent) ? parent.items.find((item) => String(item.key) === String(step)) : undefined;
      const child = pair ? (pair.value ?? pair.key) : isSeq(parent) ? parent.items[Number(step)] : undefined;
      if (!child) break;
      [node, key] = [child as Node, pair?.key as Node | undefined];
      depth++;
    }
    // A single string may stand for a list of one.
    const isFound = depth === path.length || (isScalar(node) && path[depth] === 0);
    const atKey = key && (within === "key" || !isFound || !isScalar(node));
    const offset = atKey
      ? (key?.range?.[0] ?? 0)
      : node
        ? offsetInScalar(source, node, within === "key" ? 0 : within)
        : 0;
    return { ...placeAt(offset), ...keyLocator(isFound ? path.slice(0, depth) : path) };
  };

  try {
    return { data: document.toJS({ maxAliasCount: MOST_ALIASES }), locate };
  } catch (cause) {
    throw new InputError(`this is not valid YAML: ${(cause as Error).message}`, { place: { file }, cause });
  }
}
