import { InputError, type Place } from "../../support/errors.js";

const NEWLINE = 0x0a;
const SPACE = 0x20;
const DOLLAR = 0x24;
const PLUS = 0x2b;
const MINUS = 0x2d;
const DOT = 0x2e;
const ZERO = 0x30;
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const REAL = /^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?$/i;
const LONGEST_WORD = 200;

const SAVE_AGAIN = "The file is damaged or cut short. Save it again from Gmsh.";

/** How the numbers of a binary file are stored. */
export interface BinaryLayout {
  readonly littleEndian: boolean;
  readonly sizeBytes: 4 | 8;
}

/** Reads the words and numbers of a mesh file, in text or binary, and knows where it is when something is wrong. */
export class Scanner {
  position = 0;
  /** Where the last thing that was read begins. */
  start = 0;
  /** Unset for a text file. */
  layout: BinaryLayout | undefined;
  private readonly bytes: Buffer;
  private readonly view: DataView;

  constructor(
    bytes: Uint8Array,
    private readonly file: string,
  ) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  place(offset: number): Place {
    const { file, bytes } = this;
    if (this.layout) return { file, key: `byte ${offset}` };
    let [line, lineStart] = [1, 0];
    for (let k = 0; k < offset; k++) if (bytes[k] === NEWLINE) [line, lineStart] = [line + 1, k + 1];
    return { file, line, column: offset - lineStart + 1 };
  }

  error(reason: string, hint = SAVE_AGAIN, offset = this.start): InputError {
    return new InputError(reason, { place: this.place(offset), hint });
  }

  /** An error that quotes the word at which reading stopped. */
  expected(what: string, hint?: string): InputError {
    this.position = this.start;
    const found = this.word().replace(/[^ -~]/g, "?");
    const reason = found ? `expected ${what}, but found "${found.slice(0, 40)}"` : `the file ends before ${what}`;
    return this.error(reason, hint);
  }

  /** The next word, or "" at the end of the file. */
  word(): string {
    const { bytes } = this;
    const start = this.skipSpace();
    let end = start;
    while (end < bytes.length && bytes[end] > SPACE && end - start < LONGEST_WORD) end++;
    this.position = end;
    return bytes.toString("latin1", start, end);
  }

  /** Reads up to and including the next line break. */
  restOfLine(): Uint8Array {
    const from = this.position;
    const end = this.bytes.indexOf(NEWLINE, from);
    this.position = end < 0 ? this.bytes.length : end + 1;
    return this.bytes.subarray(from, this.position);
  }

  /** Moves past the word that closes a section, whatever comes before it. */
  skipSection(name: string): void {
    const closing = `$End${name}`;
    let end = this.position;
    do {
      end = this.bytes.indexOf(closing, end, "latin1");
      if (end < 0) throw this.error("this section is never closed");
      end += closing.length;
    } while (end < this.bytes.length && this.bytes[end] > SPACE);
    this.position = end;
  }

  /** In text, checks that the line holds nothing more, so that a wrong count is noticed where it is. */
  endRecord(): void {
    if (this.layout) return;
    const { bytes } = this;
    let k = this.position;
    while (k < bytes.length && bytes[k] <= SPACE && bytes[k] !== NEWLINE) k++;
    if (k === bytes.length || bytes[k] === NEWLINE || bytes[k] === DOLLAR) return;
    this.start = k;
    throw this.expected("the end of the line");
  }

  /** A whole number that is written as text even in a binary file. */
  textInteger(): number {
    const { bytes } = this;
    let k = this.skipSpace();
    const negative = k < bytes.length && bytes[k] === MINUS;
    if (negative) k++;
    const first = k;
    let value = 0;
    for (; k < bytes.length; k++) {
      const digit = bytes[k] - ZERO;
      if (digit < 0 || digit > 9) break;
      value = 10 * value + digit;
    }
    if (k === first || k - first > 15 || (k < bytes.length && bytes[k] > SPACE)) throw this.expected("a whole number");
    this.position = k;
    return negative ? -value : value;
  }

  /** What the format calls an int. */
  integer(): number {
    return this.layout ? this.view.getInt32(this.advance(4), this.layout.littleEndian) : this.textInteger();
  }

  /** What the format calls a size_t. */
  size(): number {
    if (!this.layout) return this.textInteger();
    const { littleEndian, sizeBytes } = this.layout;
    const at = this.advance(sizeBytes);
    const first = this.view.getUint32(at, littleEndian);
    if (sizeBytes === 4) return first;
    const second = this.view.getUint32(at + 4, littleEndian);
    return littleEndian ? first + second * 2 ** 32 : first * 2 ** 32 + second;
  }

  real(): number {
    return this.layout ? this.view.getFloat64(this.advance(8), this.layout.littleEndian) : this.textReal();
  }

  /** Passes over numbers that are of no use here, and that need not be finite. */
  skipReals(count: number): void {
    if (this.layout) this.advance(8 * count);
    else for (let i = 0; i < count; i++) this.word();
  }

  /** Returns a count that was just read, if the rest of the file has room for so many records of `numbers` numbers. */
  checkCount(count: number, numbers: number, what: string): number {
    const room = (this.bytes.length - this.position) / (this.layout ? 4 : 2);
    if (count >= 0 && count * numbers <= room) return count;
    throw this.error(`the file announces ${count} ${what}${count < 0 ? "" : ", but is too short to hold them"}`);
  }

  private advance(length: number): number {
    this.start = this.position;
    if (this.position + length > this.bytes.length) throw this.error("the file ends in the middle of a section");
    this.position += length;
    return this.start;
  }

  private skipSpace(): number {
    const { bytes } = this;
    let k = this.position;
    while (k < bytes.length && bytes[k] <= SPACE) k++;
    this.start = k;
    return k;
  }

  private textReal(): number {
    const { bytes } = this;
    let k = this.skipSpace();
    const sign = bytes[k] === MINUS ? -1 : 1;
    if (sign < 0 || bytes[k] === PLUS) k++;
    let mantissa = 0;
    let digits = 0;
    let point = -1;
    for (; k < bytes.length; k++) {
      const digit = bytes[k] - ZERO;
      if (digit >= 0 && digit <= 9) {
        mantissa = 10 * mantissa + digit;
        digits++;
      } else if (bytes[k] === DOT && point < 0) point = digits;
      else break;
    }
    const decimals = point < 0 ? 0 : digits - point;
    if (digits > 0 && bytes[k] <= SPACE && mantissa <= Number.MAX_SAFE_INTEGER && decimals < POWERS_OF_TEN.length) {
      // Both numbers are exact, so their quotient is correctly rounded.
      this.position = k;
      return (sign * mantissa) / POWERS_OF_TEN[decimals];
    }
    const word = this.word();
    if (!REAL.test(word) || word.length === LONGEST_WORD) throw this.expected("a number");
    return Number(word.replace(/d/i, "e"));
  }
}
