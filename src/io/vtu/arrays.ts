import { inflateSync } from "node:zlib";
import { InputError } from "../../support/errors.js";
import { decodeNumbers } from "../matrices/numbers.js";
import { MOST_UNPACKED_BYTES } from "../matrices/stored.js";

/** How a file stores its binary arrays. */
export interface Storage {
  readonly isLittleEndian: boolean;
  /** The size in bytes of each number in an array's header. */
  readonly wordSize: 4 | 8;
  readonly isCompressed: boolean;
}

const cutShort = (): InputError => new InputError("it is cut short or damaged");

/** A header and its data may be encoded apart, so padding can stand in the middle. */
export function fromBase64(text: string): Uint8Array {
  return Buffer.concat(text.split(/=+/).map((part) => Buffer.from(part, "base64")));
}

/** The bytes of an array, from those that start with its header. */
function unpack(bytes: Uint8Array, { isLittleEndian, wordSize, isCompressed }: Storage): Uint8Array {
  let position = 0;
  const take = (length: number): Uint8Array => {
    if (position + length > bytes.length) throw cutShort();
    position += length;
    return bytes.subarray(position - length, position);
  };
  const words = (count: number): Float64Array => decodeNumbers(take(count * wordSize), `u${wordSize}`, isLittleEndian);
  if (!isCompressed) return take(words(1)[0]);
  const [blockCount, blockSize, lastSize] = words(3);
  if ((blockCount - 1) * blockSize + (lastSize || blockSize) > MOST_UNPACKED_BYTES)
    throw new InputError("it would unpack to too many bytes");
  const blocks = Array.from(words(blockCount), (length) => take(length));
  try {
    return Buffer.concat(blocks.map((block) => inflateSync(block, { maxOutputLength: Math.max(1, blockSize) })));
  } catch {
    throw cutShort();
  }
}

/** `type` is VTK's name, such as Float32. */
export function binaryNumbers(bytes: Uint8Array, type: string, storage: Storage): Float64Array {
  const [, kind, bits] = /^(Int|UInt|Float)(8|16|32|64)$/.exec(type) ?? [];
  if (!kind) throw new InputError(`its type ${JSON.stringify(type.slice(0, 20))} is not one of numbers`);
  return decodeNumbers(unpack(bytes, storage), `${kind[0].toLowerCase()}${Number(bits) / 8}`, storage.isLittleEndian);
}

export function textNumbers(text: string): Float64Array {
  return Float64Array.from(text.match(/\S+/g) ?? [], (word) => {
    const value = Number(word.replace(/inf$/i, "Infinity"));
    if (Number.isNaN(value) && !/^[+-]?nan$/i.test(word))
      throw new InputError(`it holds ${JSON.stringify(word.slice(0, 20))}, which is no number`);
    return value;
  });
}
