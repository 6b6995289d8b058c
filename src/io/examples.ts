import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../support/errors.js";
import { packageFolder } from "../support/package-folder.js";
import { suggest } from "../support/suggest.js";
import { readBytes, readText, writeWhole } from "./files.js";
import { parseYaml } from "./problem-file/document.js";

export interface Example {
  readonly name: string;
  readonly title: string;
  /** The problem file, then those that it names, relative to the examples' folder. */
  readonly files: readonly string[];
}

const examplesFolder = (): string => join(packageFolder(), "examples");

function stringsIn(data: unknown): string[] {
  if (typeof data === "string") return [data];
  return typeof data === "object" && data !== null ? Object.values(data).flatMap(stringsIn) : [];
}

export function listExamples(): Example[] {
  const folder = examplesFolder();
  const isFile = (name: string): boolean => existsSync(join(folder, name)) && statSync(join(folder, name)).isFile();
  return readdirSync(folder)
    .filter((file) => file.endsWith(".yaml"))
    .sort()
    .map((file) => {
      const { data } = parseYaml(readText(join(folder, file)), file);
      return {
        name: file.replace(/\.yaml$/, ""),
        title: (data as { title: string }).title,
        files: [file, ...new Set([...stringsIn(data), file.replace(/yaml$/, "png")].filter(isFile))],
      };
    });
}

/** Copies an example with its meshes and data, and returns their paths. A file that differs is never overwritten. */
export function copyExample(name: string, folder: string): string[] {
  const examples = listExamples();
  const example = examples.find((candidate) => candidate.name === name.replace(/\.yaml$/, ""));
  if (!example)
    throw new InputError(`there is no example "${name}"`, {
      hint: suggest(
        name,
        examples.map((candidate) => candidate.name),
      ),
    });
  const copies = example.files.map((file) => ({
    path: join(folder, file),
    bytes: readBytes(join(examplesFolder(), file)),
  }));
  const clash = copies.find(({ path, bytes }) => existsSync(path) && Buffer.compare(readBytes(path), bytes) !== 0);
  if (clash)
    throw new InputError(`${clash.path} exists, and differs from the example`, {
      hint: "Move it away, or give another folder with --out.",
    });
  for (const { path, bytes } of copies) writeWhole(path, bytes);
  return copies.map(({ path }) => path);
}
