import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { unzipSync, zipSync } from "fflate";
import type { Recipe } from "../equation/problem.js";
import { decodeText, isDraft, readBytes, writeWhole } from "../io/files.js";
import { InputError } from "../support/errors.js";
import { decodeNpy, encodeNpy, type NpyArray } from "../support/npy.js";
import type { Fault } from "./crossing.js";
import { checkSameBatch, digest, MANIFEST, type Manifest, readManifest } from "./manifest.js";

export const TABLE = "table.csv";
const FACTS = "result.json";
/** What a batch may overwrite or remove. */
const OWN_FOLDERS = ["results", "failures", "fields", "slurm"];

/** What a task gives for one point. */
export interface Outcome<Facts = object> {
  readonly facts: Facts;
  readonly arrays: Readonly<Record<string, NpyArray<"<f8">>>;
}

export const pointName = (index: number): string => String(index).padStart(6, "0");

/** A batch on disk. A point is done once its result is there, and every file appears whole or not at all. */
export class BatchFolder {
  private constructor(
    readonly path: string,
    readonly manifest: Manifest,
  ) {}

  static open(path: string): BatchFolder {
    const manifest = readManifest(path);
    if (manifest) return new BatchFolder(path, manifest);
    throw new InputError(`${path} is not the folder of a sweep, since it has no ${MANIFEST}`);
  }

  /** Refuses a folder that holds something else. Gives its manifest, if it has one. */
  static check(path: string, wanted: Manifest): Manifest | undefined {
    // The manifest comes first on disk, so it is looked for last.
    const clash = [...OWN_FOLDERS, TABLE].find((name) => existsSync(join(path, name)));
    const found = readManifest(path);
    if (found) checkSameBatch(path, found, wanted);
    else if (clash) {
      throw new InputError(`${path} is not the folder of a sweep, and its "${clash}" would be overwritten`, {
        hint: "Choose another folder.",
      });
    }
    return found;
  }

  /** Opens the folder, and writes whatever it lacks of the batch's description. */
  static prepare(path: string, wanted: Manifest, { contents }: Recipe): BatchFolder {
    const found = BatchFolder.check(path, wanted);
    // The paths of the problem may have moved since the folder was made.
    const manifest = { ...wanted, identity: found?.identity ?? wanted.identity };
    const text = `${JSON.stringify(manifest)}\n`;
    if (!found || `${JSON.stringify(found)}\n` !== text) writeWhole(join(path, MANIFEST), text);
    for (const { path: original, sha256 } of manifest.inputs) {
      const copy = join(path, "inputs", sha256);
      if (!existsSync(copy) || digest(readBytes(copy)) !== sha256) writeWhole(copy, contents.get(original) ?? "");
    }
    return new BatchFolder(path, manifest);
  }

  recipe(): Recipe {
    const { definition, folder, inputs } = this.manifest;
    const contents = new Map(inputs.map(({ path, sha256 }) => [path, readBytes(join(this.path, "inputs", sha256))]));
    return { definition, folder, contents };
  }

  private resultPath(index: number): string {
    return join(this.path, "results", `${pointName(index)}.npz`);
  }

  private failurePath(index: number): string {
    return join(this.path, "failures", `${pointName(index)}.json`);
  }

  writeResult(index: number, { facts, arrays }: Outcome): void {
    const entries = Object.entries(arrays).map(([name, array]) => [`${name}.npy`, encodeNpy(array)]);
    const json = Buffer.from(JSON.stringify({ identity: this.manifest.identity, point: index, ...facts }));
    writeWhole(this.resultPath(index), zipSync({ [FACTS]: json, ...Object.fromEntries(entries) }, { level: 0 }));
  }

  /** Nothing if it is missing, cut short or another batch's. */
  result<Facts>(index: number): Outcome<Facts> | undefined {
    if (!existsSync(this.resultPath(index))) return undefined;
    const bytes = readBytes(this.resultPath(index));
    try {
      const { [FACTS]: json, ...entries } = unzipSync(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
      const { identity, point, ...facts } = JSON.parse(decodeText(json));
      if (identity !== this.manifest.identity || point !== index) return undefined;
      const arrays = Object.entries(entries).map(([name, npy]) => [name.replace(/\.npy$/, ""), decodeNpy(npy, "<f8")]);
      return { facts, arrays: Object.fromEntries(arrays) };
    } catch {
      return undefined;
    }
  }

  removeResult(index: number): void {
    rmSync(this.resultPath(index), { force: true });
  }

  writeFailure(index: number, fault: Fault): void {
    writeWhole(this.failurePath(index), `${JSON.stringify(fault)}\n`);
  }

  failure(index: number): Fault | undefined {
    try {
      return JSON.parse(readFileSync(this.failurePath(index), "utf8"));
    } catch {
      return undefined;
    }
  }

  forgetFailures(): void {
    rmSync(join(this.path, "failures"), { recursive: true, force: true });
  }

  private namesIn(folder: string, recursive = false): string[] {
    const path = join(this.path, folder);
    return existsSync(path) ? readdirSync(path, { recursive, encoding: "utf8" }) : [];
  }

  /** Those of the points that have neither a result nor a failure. */
  unsettled(indices: readonly number[]): number[] {
    const settled = new Set(
      [...this.namesIn("results"), ...this.namesIn("failures")].map((name) => name.split(".")[0]),
    );
    return indices.filter((index) => !settled.has(pointName(index)));
  }

  /** Removes what killed writers have left. Nobody else may be writing. */
  removeDrafts(): void {
    const isOurs = (name: string): boolean => [MANIFEST, TABLE].some((file) => name.startsWith(`.${file}.`));
    const paths = [
      ...this.namesIn(".").filter(isOurs),
      ...[...OWN_FOLDERS, "inputs"].flatMap((folder) => this.namesIn(folder, true).map((name) => join(folder, name))),
    ];
    for (const path of paths) if (isDraft(path.split("/").at(-1) ?? "")) rmSync(join(this.path, path), { force: true });
  }
}
