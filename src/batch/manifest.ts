import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Recipe } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { readText } from "../io/files.js";
import { InputError } from "../support/errors.js";

export const MANIFEST = "batch.json";
const FORMAT = "chronopde-batch";
const VERSION = 1;

/** What is done at each point. */
export type Task =
  | { readonly kind: "solve"; readonly fields: boolean; readonly every?: number }
  | { readonly kind: "trajectory"; readonly tolerance: number };

/** All that a batch is to do. The layout is that of docs/clusters.md. */
export interface Manifest {
  readonly format: typeof FORMAT;
  readonly version: number;
  /** Every result carries it, so that none is taken for that of another batch. */
  readonly identity: string;
  readonly task: Task;
  readonly definition: Recipe["definition"];
  readonly folder: string;
  readonly inputs: readonly { readonly path: string; readonly sha256: string }[];
  readonly points: readonly Bindings[];
}

export const digest = (data: string | Uint8Array): string => createHash("sha256").update(data).digest("hex");

/** What decides the results, under the words for it. Where the files lie does not, and neither does a title. */
function essentials({ task, definition, inputs, points }: Omit<Manifest, "identity">): Record<string, string> {
  const { title: _, reduce: __, ...keys } = definition;
  // The order of the sections means nothing, while that of outputs or conditions does.
  const sections = Object.entries(keys).sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    "a different problem": JSON.stringify(sections.filter(([, value]) => value !== undefined)),
    "a problem with other data files": JSON.stringify(inputs.map(({ sha256 }) => sha256).sort()),
    "other points": JSON.stringify(points),
    "a run with other options, such as for fields": JSON.stringify(task),
  };
}

export function manifestOf(
  { definition, folder, contents }: Recipe,
  task: Task,
  points: readonly Bindings[],
): Manifest {
  const inputs = [...contents].map(([path, bytes]) => ({ path, sha256: digest(bytes) }));
  const manifest = { format: FORMAT, version: VERSION, task, definition, folder, inputs, points } as const;
  return { ...manifest, identity: digest(Object.values(essentials(manifest)).join("\n")) };
}

const isRecord = (value: unknown): boolean => typeof value === "object" && value !== null;

/** Nothing if the folder holds no batch. */
export function readManifest(folder: string): Manifest | undefined {
  const file = join(folder, MANIFEST);
  if (!existsSync(file)) return undefined;
  const text = readText(file);
  const refusal = (reason: string, hint = "Choose another folder."): InputError =>
    new InputError(reason, { place: { file }, hint });
  let manifest: Manifest | null;
  try {
    manifest = JSON.parse(text);
  } catch {
    throw refusal("it is not valid JSON");
  }
  if (manifest?.format !== FORMAT) throw refusal("it was not written by chronopde");
  if (manifest.version > VERSION) {
    throw refusal(`it has version ${manifest.version}, and this release reads up to ${VERSION}`, "Update chronopde.");
  }
  const { task, definition, identity, inputs, points } = manifest;
  const areLists = [inputs, points].every((list) => Array.isArray(list) && list.every(isRecord));
  if (!(areLists && isRecord(task) && isRecord(definition) && typeof identity === "string")) {
    throw refusal("it is damaged");
  }
  return manifest;
}

export function checkSameBatch(folder: string, found: Manifest, wanted: Manifest): void {
  const theirs = essentials(found);
  for (const [what, ours] of Object.entries(essentials(wanted))) {
    if (ours === theirs[what]) continue;
    throw new InputError(`${folder} holds the results of ${what}`, {
      hint: "Choose another folder, or remove this one to start afresh.",
    });
  }
}
