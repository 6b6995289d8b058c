import {
  closeSync,
  existsSync,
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
import { basename, dirname, join, resolve } from "node:path";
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
  EDQUOT: "the disk quota is used up",
  EFBIG: "it would be larger than a file may be",
};

/** A file could not be written, although its path is in order. */
export class WriteError extends RunError {}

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

/** The bytes of files, by their absolute paths. */
type Contents = Map<string, Uint8Array>;

let kept: Contents | undefined;

/**
 * While `work` runs, each file that is read goes into `contents`, and one that is already there is not read again.
 * That lets a problem be made anew, in any thread, whatever has become of its files.
 */
export function keepingFiles<Result>(
  work: (contents: Contents) => Result,
  contents: Contents = kept ?? new Map(),
): Result {
  const outer = kept;
  kept = contents;
  try {
    return work(contents);
  } finally {
    kept = outer;
  }
}

export function readBytes(path: string): Uint8Array {
  try {
    const bytes = kept?.get(resolve(path)) ?? readFileSync(path);
    kept?.set(resolve(path), bytes);
    return bytes;
  } catch (cause) {
    throw readFailure(path, cause);
  }
}

export function readFailure(path: string, cause: unknown): InputError {
  const isMissing = (cause as NodeJS.ErrnoException).code === "ENOENT";
  return new InputError(`cannot read ${path}: ${reasonOf(cause)}`, {
    hint: isMissing ? neighbours(path) : undefined,
    cause,
  });
}

/** The encoding of text that starts with these bytes: UTF-8 or UTF-16, marked or not, and otherwise Windows-1252. */
export function encodingOf(start: Uint8Array): string {
  const [first, second] = start;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(start, { stream: true });
    return "utf-8";
  } catch {
    return "windows-1252";
  }
}

export const decodeText = (bytes: Uint8Array): string => new TextDecoder(encodingOf(bytes)).decode(bytes);

export const readText = (path: string): string => decodeText(readBytes(path));

/** The error for a place that cannot be written to: the user's to mend, unless the disk is full. */
export function creationFailure(path: string, cause: unknown): InputError | WriteError {
  const isFull = ["ENOSPC", "EDQUOT"].includes((cause as NodeJS.ErrnoException).code ?? "");
  return new (isFull ? WriteError : InputError)(`cannot write ${path}: ${reasonOf(cause)}`, { cause });
}

/** Whether a file of this name is what a `PendingFile` leaves when its process is killed. */
export const isDraft = (name: string): boolean => /^\..+\.\d+-\w+\.partial$/.test(name);

/** A file that appears under its name only once it is whole. */
export class PendingFile {
  private readonly draft: string;
  private descriptor: number | undefined;

  /** Fails at once if the place cannot be written to, so that no work is done in vain. */
  constructor(readonly path: string) {
    // Threads share a process number, and so may the machines of a cluster.
    const writer = `${process.pid}-${Math.random().toString(36).slice(2, 10)}`;
    this.draft = join(dirname(path), `.${basename(path)}.${writer}.partial`);
    try {
      mkdirSync(dirname(path), { recursive: true });
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory())
        throw Object.assign(new Error(), { code: "EISDIR" });
      this.descriptor = openSync(this.draft, "w");
    } catch (cause) {
      throw creationFailure(path, cause);
    }
  }

  private attempt(work: (descriptor: number) => void): void {
    try {
      if (this.descriptor !== undefined) work(this.descriptor);
    } catch (cause) {
      this.discard();
      throw new WriteError(`cannot write ${this.path}: ${reasonOf(cause)}`, { cause });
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

const CHARACTERS_PER_WRITE = 1 << 16;

/** As `writeWhole`, for text that may be too long to hold at once. */
export function writePieces(path: string, pieces: Iterable<string>): void {
  const file = new PendingFile(path);
  let text = "";
  for (const piece of pieces) {
    text += piece;
    if (text.length < CHARACTERS_PER_WRITE) continue;
    file.write(text);
    text = "";
  }
  file.write(text);
  file.commit();
}

/** Refuses to write to a file that is also read. */
export function checkNotAnInput(output: string, inputs: readonly string[]): void {
  const identity = (path: string): string | undefined => {
    const stats = existsSync(path) ? statSync(path) : undefined;
    return stats && `${stats.dev} ${stats.ino}`;
  };
  const target = identity(output);
  if (target && inputs.some((input) => identity(input) === target)) {
    throw new InputError(`${output} is an input, and would be overwritten`, { hint: "Write to another file." });
  }
}
