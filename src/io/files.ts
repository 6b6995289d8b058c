import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError, RunError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of its path is not a folder",
  EEXIST: "a part of its path is not a folder",
  EACCES: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
};

function reasonOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return REASONS[code ?? ""] ?? message;
}

function neighbours(path: string): string | undefined {
  try {
    const names = readdirSync(dirname(path));
    return names.length > 0 ? suggest(basename(path), names) : undefined;
  } catch {
    return `The folder ${dirname(path)} cannot be listed either.`;
  }
}

export function readBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (cause) {
    const isMissing = (cause as NodeJS.ErrnoException).code === "ENOENT";
    throw new InputError(`cannot read ${path}: ${reasonOf(cause)}`, {
      hint: isMissing ? neighbours(path) : undefined,
      cause,
    });
  }
}

/** UTF-8 or UTF-16, with or without a byte-order mark. Other bytes are taken as Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

export const readText = (path: string): string => decodeText(readBytes(path));

/** A file that appears under its name only once it is whole. */
export class PendingFile {
  private readonly draft: string;
  private descriptor: number | undefined;

  /** Fails at once if the place cannot be written to, so that no work is done in vain. */
  constructor(readonly path: string) {
    this.draft = join(dirname(path), `.${basename(path)}.${process.pid}.partial`);
    try {
      mkdirSync(dirname(path), { recursive: true });
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory())
        throw Object.assign(new Error(), { code: "EISDIR" });
      this.descriptor = openSync(this.draft, "w");
    } catch (cause) {
      throw new InputError(`cannot write ${path}: ${reasonOf(cause)}`, { cause });
    }
  }

  private attempt(work: (descriptor: number) => void): void {
    try {
      if (this.descriptor !== undefined) work(this.descriptor);
    } catch (cause) {
      this.discard();
      throw new RunError(`cannot write ${this.path}: ${reasonOf(cause)}`, { cause });
    }
  }

  write(data: string | Uint8Array): void {
    this.attempt((descriptor) => writeFileSync(descriptor, data));
  }

  commit(): void {
    this.attempt((descriptor) => {
      fsyncSync(descriptor);
      this.close();
      renameSync(this.draft, this.path);
    });
  }

  /** Does nothing after `commit`. */
  discard(): void {
    this.close();
    rmSync(this.draft, { force: true });
  }

  private close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

export function writeWhole(path: string, data: string | Uint8Array): void {
  const file = new PendingFile(path);
  file.write(data);
  file.commit();
}
