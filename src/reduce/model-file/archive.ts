import { strFromU8, strToU8, unzipSync, zipSync } from "fflate/browser";
import type { DenseMatrix } from "../../linalg/matrix.js";
import { InputError } from "../../support/errors.js";
import { decodeNpy, encodeNpy, type NpyArray, type NpyType, type NpyValues } from "../../support/npy.js";
import { crc32 } from "./crc32.js";

const FORMAT = "chronopde-model";
const NEWEST_VERSION = 2;
const MANIFEST = "model.json";
const CHECKSUMS = "checksums.json";

/** Without the zip64 extension. */
const LARGEST_FILE = 2 ** 32 - 2 ** 24;
const MOST_ENTRIES = 65535;
/** Entries are stored as they are. One who packs them again gains far less than this; a zip bomb gains more. */
const LARGEST_EXPANSION = 50;

const NOT_FINITE = [Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];

export function damaged(what: string): InputError {
  return new InputError(`the model file is damaged: ${what}`, { hint: "Copy it again, or reduce the problem again." });
}

export function tooNew(what: string): InputError {
  return new InputError(`the model file ${what}, which takes a newer version of chronopde`, {
    hint: "Upgrade chronopde.",
  });
}

export function writeArchive(manifest: { version: number }, arrays: Readonly<Record<string, NpyArray>>): Uint8Array {
  const entries = { [MANIFEST]: strToU8(JSON.stringify({ format: FORMAT, ...manifest })) } as Record<
    string,
    Uint8Array
  >;
  const size = Object.values(arrays).reduce((sum, { values }) => sum + values.byteLength, 0);
  if (size > LARGEST_FILE) {
    throw new InputError(`the model takes ${(size / 1e9).toFixed(1)} GB, and a model file holds at most 4 GB`, {
      hint: "Leave the fields out.",
    });
  }
  for (const [name, array] of Object.entries(arrays)) entries[`${name}.npy`] = encodeNpy(array);
  const checksums = Object.fromEntries(Object.entries(entries).map(([name, bytes]) => [name, crc32(bytes)]));
  return zipSync(
    { ...entries, [CHECKSUMS]: strToU8(JSON.stringify(checksums)) },
    { level: 0, mtime: new Date(2000, 0) },
  );
}

function unzip(bytes: Uint8Array): Record<string, Uint8Array | undefined> {
  if (bytes[0] !== 0x50 || bytes[1] !== 0x4b) {
    throw new InputError("this is not a model file", { hint: "A model file is what reducing a problem writes." });
  }
  let [count, total] = [0, 0];
  try {
    return unzipSync(bytes, {
      filter({ size, originalSize }) {
        total += Math.max(size, originalSize);
        if (++count > MOST_ENTRIES || total > LARGEST_EXPANSION * bytes.length) {
          throw damaged("it unpacks to far more than its size");
        }
        return true;
      },
    });
  } catch (error) {
    throw error instanceof InputError ? error : damaged("it is cut short, or its zip directory is broken");
  }
}

/** A model file whose version and checksums have been checked. */
export class Archive {
  readonly manifest: Record<string, unknown>;
  private readonly entries: Record<string, Uint8Array | undefined>;

  constructor(given: Uint8Array | ArrayBuffer, checksum: typeof crc32 = crc32) {
    if (!(ArrayBuffer.isView(given) || given instanceof ArrayBuffer)) {
      throw new InputError("a model is opened from its bytes", { hint: "Read the file, and pass the Uint8Array." });
    }
    this.entries = unzip(
      ArrayBuffer.isView(given)
        ? new Uint8Array(given.buffer, given.byteOffset, given.byteLength)
        : new Uint8Array(given),
    );
    this.manifest = this.json(MANIFEST);
    const { format, version } = this.manifest;
    if (format !== FORMAT) throw damaged(`${MANIFEST} does not describe a reduced model`);
    if (typeof version === "number" && version > NEWEST_VERSION) throw tooNew(`has format version ${version}`);
    if (version !== 1 && version !== NEWEST_VERSION) throw damaged("it has no valid version");
    const checksums = this.json(CHECKSUMS);
    for (const name of new Set([...Object.keys(this.entries), ...Object.keys(checksums)])) {
      if (name !== CHECKSUMS && checksums[name] !== checksum(this.entry(name))) {
        throw damaged(`the checksum of ${JSON.stringify(name)} does not match`);
      }
    }
  }

  private entry(name: string): Uint8Array {
    const bytes = this.entries[name];
    if (!bytes) throw damaged(`${JSON.stringify(name)} is missing`);
    return bytes;
  }

  private json(name: string): Record<string, unknown> {
    const bytes = this.entry(name);
    try {
      return { ...JSON.parse(strFromU8(bytes)) };
    } catch {
      throw damaged(`${name} is not JSON`);
    }
  }

  /** An axis whose length is undefined may have any. */
  private array<Type extends NpyType>(
    name: string,
    type: Type,
    shape: readonly (number | undefined)[],
  ): NpyArray<Type> {
    const bytes = this.entry(`${name}.npy`);
    try {
      const array = decodeNpy(bytes, type);
      const fits =
        array.shape.length === shape.length && array.shape.every((length, axis) => length === (shape[axis] ?? length));
      if (!fits) throw new InputError("its shape does not fit the model");
      const { values } = array;
      // The built-in search is done before a loop of ours would have been compiled.
      if (NOT_FINITE.some((value) => values.includes(value))) throw new InputError("it is not finite");
      return array;
    } catch (error) {
      throw error instanceof InputError ? damaged(`${name}.npy cannot be used, as ${error.reason}`) : error;
    }
  }

  vector<Type extends NpyType>(name: string, type: Type, length?: number): NpyValues<Type> {
    return this.array(name, type, [length]).values;
  }

  matrix(name: string, rows?: number, columns?: number): DenseMatrix {
    const { shape, values } = this.array(name, "<f8", [rows, columns]);
    return { kind: "dense", rows: shape[0], columns: shape[1], values };
  }
}
