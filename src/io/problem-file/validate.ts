import type * as z from "zod";
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import type { KeyPath, Locator } from "./document.js";
import { type ProblemData, problemJsonSchema, problemSchema } from "./schema.js";

type Issue = z.core.$ZodIssue;

interface SchemaNode {
  properties?: Record<string, SchemaNode>;
  additionalProperties?: SchemaNode | boolean;
  anyOf?: SchemaNode[];
}

function keysAt(node: SchemaNode | boolean | undefined, path: KeyPath): string[] {
  if (typeof node !== "object") return [];
  if (node.anyOf) return node.anyOf.flatMap((option) => keysAt(option, path));
  if (path.length === 0) return Object.keys(node.properties ?? {}).filter((key) => key !== "$schema");
  return keysAt(node.properties?.[path[0]] ?? node.additionalProperties, path.slice(1));
}

/** Among the forms that a value may take, the fault in the one that it was evidently meant to have. */
function innermost(issue: Issue): Issue {
  if (issue.code !== "invalid_union") return issue;
  const meant = issue.errors
    .map(likeliest)
    .filter((fault) => fault.path.length > 0 || fault.code === "unrecognized_keys");
  return meant.length > 0 ? innermost({ ...meant[0], path: [...issue.path, ...meant[0].path] }) : issue;
}

/** A misspelt key also causes a missing one, and is the better thing to report. */
function likeliest(issues: readonly Issue[]): Issue {
  return issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
}

const KINDS: Readonly<Record<string, string>> = {
  string: "text",
  boolean: "true or false",
  array: "a list",
  object: "a map of keys to values",
  record: "a map of names to values",
};

function describe(value: unknown): string {
  if (value === null || value === undefined) return "nothing";
  if (Array.isArray(value)) return `a list of ${value.length}`;
  return typeof value === "object"
    ? "a map"
    : typeof value === "string"
      ? JSON.stringify(value.slice(0, 60))
      : String(value);
}

function errorFor(issue: Issue, data: unknown, locate: Locator): InputError {
  const path = issue.path as KeyPath;
  if (issue.code === "unrecognized_keys") {
    const [key] = issue.keys;
    const hint = suggest(key, keysAt(problemJsonSchema(), path));
    return new InputError(`there is no key "${key}"`, { place: locate([...path, key], "key"), hint });
  }
  const found = path.reduce<unknown>((part, key) => (part as Record<string, unknown> | undefined)?.[key], data);
  const place = locate(path);
  if (issue.code === "invalid_value") {
    return new InputError(`${describe(found)} is no choice here`, {
      place,
      hint: suggest(String(found), issue.values.map(String)),
    });
  }
  if (found === undefined && path.length > 0) return new InputError(`the key "${path.at(-1)}" is missing`, { place });
  const wanted =
    (issue.code === "invalid_type" && KINDS[issue.expected]) ||
    issue.message.replace(/^Too small: expected.*/, "a list that is not empty");
  const wasSplit = found === null && /[)\]]$/.test(String(path.at(-1)));
  return new InputError(`expected ${wanted}, but found ${describe(found)}`, {
    place,
    hint: wasSplit ? "Inside YAML's { }, an expression that holds a comma needs quotes around it." : undefined,
  });
}

export function validate(data: unknown, locate: Locator): ProblemData {
  const result = problemSchema.safeParse(data);
  if (result.success) return result.data;
  throw errorFor(innermost(likeliest(result.error.issues)), data, locate);
}
