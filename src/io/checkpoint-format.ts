// The layout is that of docs/checkpoints.md. Arrays pass in pieces, so a file of any size takes no second copy of them.
import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { InputError } from "../support/errors.js";
import type { Part } from "../support/keeper.js";
import { PendingFile, readFailure } from "./files.js";

const FORMAT = "chronopde-checkpoint";
const VERSION = 1;
const FIRST_LINE = new RegExp(`^${FORMAT} (\\d+) (\\d+)\n`);
const LONGEST_FIRST_LINE = 64;
const DIGEST_BYTES = 32;
const NUMBERS_AT_ONCE = 2 ** 22;

export interface Contents<Numbers = Float64Array> {
  /** What decides the result, by topic. */
  readonly identity: Readonly<Record<string, string>>;
  readonly parts: ReadonlyMap<string, Part<Numbers>>;
}

interface Header {
  readonly identity: Contents["identity"];
  readonly parts: readonly { name: string; lengths: number[]; words?: readonly string[] }[];
}

function* piecesOf(array: Float64Array): Generator<Uint8Array> {
  for (let start = 0; start < array.length; start += NUMBERS_AT_ONCE) {
    const { buffer, byteOffset, byteLength } = array.subarray(start, start + NUMBERS_AT_ONCE);
    yield new Uint8Array(buffer, byteOffset, byteLength);
  }
}

export function writeCheckpoint(path: string, { identity, parts }: Contents<ArrayLike<number>>): void {
  const listed = [...parts].map(([name, { arrays, words }]) => ({
    name,
    lengths: arrays.map(({ length }) => length),
    words,
  }));
  const header = Buffer.from(`${JSON.stringify({ identity, parts: listed } satisfies Header)}\n`);
  const [file, hash] = [new PendingFile(path), createHash("sha256")];
  const write = (bytes: Uint8Array): void => {
    hash.update(bytes);
    file.write(bytes);
  };
  write(Buffer.from(`${FORMAT} ${VERSION} ${header.length}\n`));
  write(header);
  for (const array of [...parts.values()].flatMap(({ arrays }) => arrays))
    for (const piece of piecesOf(array instanceof Float64Array ? array : Float64Array.from(array))) write(piece);
  file.write(hash.digest());
  file.commit();
}

function reading<Result>(path: string, work: (descriptor: number, start: string) => Result): Result {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const start = Buffer.alloc(LONGEST_FIRST_LINE);
    return work(descriptor, start.toString("latin1", 0, readSync(descriptor, start, 0, start.length, 0)));
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall ? readFailure(path, error) : error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Whether the file is at least the beginning of one. */
export function isCheckpoint(path: string): boolean {
  return reading(path, (_, start) => FORMAT.startsWith(start.slice(0, FORMAT.length)));
}

export function readCheckpoint(path: string): Contents {
  const damaged = (what: string): InputError =>
    new InputError(`the checkpoint ${path} is damaged: ${what}`, { hint: "Copy it again, or start afresh." });
  return reading(path, (descriptor, start) => {
    const line = FIRST_LINE.exec(start);
    if (!line) throw damaged("its first line is broken");
    const [version, headerBytes] = [Number(line[1]), Number(line[2])];
    if (version > VERSION) {
      throw new InputError(`the checkpoint ${path} has version ${version}, and this release reads up to ${VERSION}`, {
        hint: "Upgrade chronopde.",
      });
    }
    const hash = createHash("sha256");
    let left = fstatSync(descriptor).size;
    const claim = (bytes: number): void => {
      if (!(Number.isInteger(bytes) && bytes >= 0 && bytes <= left)) throw damaged("it is cut short");
      left -= bytes;
    };
    const fill = <Bytes extends Uint8Array>(bytes: Bytes): Bytes => {
      for (let at = 0, count = 1; at < bytes.length && count > 0; at += count)
        count = readSync(descriptor, bytes, at, bytes.length - at, null);
      return bytes;
    };
    const readArray = (length: number): Float64Array => {
      claim(8 * length);
      const array = new Float64Array(length);
      for (const piece of piecesOf(array)) hash.update(fill(piece));
      return array;
    };
    claim(line[0].length + headerBytes + DIGEST_BYTES);
    const head = fill(Buffer.alloc(line[0].length + headerBytes));
    hash.update(head);
    let contents: Contents;
    try {
      const { identity, parts }: Header = JSON.parse(head.toString("utf8", line[0].length));
      const read = parts.map(({ name, lengths, words }) => [name, { arrays: lengths.map(readArray), words }] as const);
      contents = { identity: { ...identity }, parts: new Map(read) };
    } catch (error) {
      throw error instanceof SyntaxError || error instanceof TypeError ? damaged("its header is broken") : error;
    }
    if (left > 0 || !hash.digest().equals(fill(Buffer.alloc(DIGEST_BYTES))))
      throw damaged("its checksum does not match");
    return contents;
  });
}
