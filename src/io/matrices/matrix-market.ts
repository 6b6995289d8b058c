import type { ExplicitMatrix } from "../../linalg/matrix.js";
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { checkSize, fromCoordinates, type StoredMatrix } from "./stored.js";

const NUMBERS_PER_ENTRY = { real: 1, double: 1, integer: 1, "unsigned-integer": 1, complex: 2, pattern: 0 };
/** The factors on the real and the imaginary part of an entry's mirror image. */
const MIRRORS = { general: undefined, symmetric: [1, 1], "skew-symmetric": [-1, -1], hermitian: [1, -1] };

/** The numbers of a text, past its comments. */
class NumberScanner {
  private readonly word = /%[^\r\n]*|\S+/g;
  private offset = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  fail(reason: string, hint?: string): never {
    let line = 1;
    for (let i = 0; i < this.offset; i++) if (this.text.charCodeAt(i) === 10) line++;
    throw new InputError(reason, { place: { file: this.file, line }, hint });
  }

  nextWord(): string | undefined {
    for (let match = this.word.exec(this.text); match; match = this.word.exec(this.text)) {
      this.offset = match.index;
      if (match[0][0] !== "%") return match[0];
    }
    return undefined;
  }

  number(): number {
    const word = this.nextWord() ?? this.fail("the file ends before its last entry");
    let value = Number(word);
    if (Number.isNaN(value)) value = Number(word.replace(/d/i, "e"));
    return Number.isFinite(value) ? value : this.fail(`expected a number, but found "${word.slice(0, 40)}"`);
  }

  /** Counted from 1 in the file, and from 0 here. */
  index(limit: number, role: string): number {
    const value = this.number();
    if (Number.isInteger(value) && value >= 1 && value <= limit) return value - 1;
    return this.fail(`there is no ${role} ${value}`, `They count from 1 to ${limit}.`);
  }

  choice<Key extends string>(word: string | undefined, choices: Readonly<Record<Key, unknown>>): Key {
    if (word !== undefined && Object.hasOwn(choices, word)) return word as Key;
    return this.fail(
      `"${word ?? ""}" has no meaning in a Matrix Market header`,
      suggest(word ?? "", Object.keys(choices)),
    );
  }
}

export function parseMatrixMarket(text: string, file: string): StoredMatrix {
  const scanner: NumberScanner = new NumberScanner(text, file);
  const words = /^\s*%+MatrixMarket[ \t]+(.{0,200})/i.exec(text)?.[1].toLowerCase().split(/\s+/);
  if (!words) {
    scanner.fail(
      "this is no Matrix Market, .npy, .npz or .mat file",
      "A Matrix Market file starts with %%MatrixMarket.",
    );
  }
  const isVector = scanner.choice(words[0], { matrix: 0, vector: 0 }) === "vector";
  const isListed = scanner.choice(words[1], { coordinate: 0, array: 0 }) === "coordinate";
  const width = NUMBERS_PER_ENTRY[scanner.choice(words[2], NUMBERS_PER_ENTRY)];
  const symmetry = scanner.choice(words[3] || "general", MIRRORS);
  const mirror = MIRRORS[symmetry];
  const [rows, columns] = [scanner.number(), isVector ? 1 : scanner.number()];
  checkSize(rows, columns);
  if (mirror && rows !== columns) scanner.fail(`a ${symmetry} matrix cannot be ${rows} × ${columns}`);
  if (!isListed && width === 0) scanner.fail("a pattern needs the coordinate format");
  const gap = Number(symmetry === "skew-symmetric");
  const count = isListed ? scanner.number() : mirror ? (rows * (rows + 1 - 2 * gap)) / 2 : rows * columns;
  if (!Number.isInteger(count) || count < 0 || 2 * count > text.length)
    scanner.fail(`the file cannot hold the ${count} entries that it announces`);

  const room = mirror ? 2 * count : count;
  const [rowOf, columnOf] = [new Int32Array(room), new Int32Array(room)];
  const [real, imaginary] = [new Float64Array(room), new Float64Array(width === 2 ? room : 0)];
  let filled = 0;
  const put = (row: number, column: number, a: number, b: number): void => {
    if (!isListed && a === 0 && b === 0) return;
    if (width === 2) imaginary[filled] = b;
    rowOf[filled] = row;
    columnOf[filled] = column;
    real[filled++] = a;
  };
  const mirrored = new Set<number>();
  for (let k = 0, row = gap - 1, column = 0; k < count; k++) {
    if (isListed) {
      row = scanner.index(rows, "row");
      column = isVector ? 0 : scanner.index(columns, "column");
    } else if (++row === rows) {
      column++;
      row = mirror ? column + gap : 0;
    }
    const a = width === 0 ? 1 : scanner.number();
    const b = width === 2 ? scanner.number() : 0;
    put(row, column, a, b);
    if (!mirror || row === column) continue;
    put(column, row, mirror[0] * a, mirror[1] * b);
    mirrored.add(Math.sign(row - column));
  }
  if (scanner.nextWord() !== undefined)
    scanner.fail(`there are more than the ${count} entries that the file announces`);
  const used = <Values extends Int32Array | Float64Array>(values: Values): Values =>
    values.subarray(0, filled) as Values;
  const [i, j] = [used(rowOf), used(columnOf)];
  const matrix = fromCoordinates(rows, columns, i, j, width === 2 ? [used(real), used(imaginary)] : [used(real)]);
  // Mirroring a matrix that is listed whole would double its entries.
  if (mirrored.size > 1 && matrix.real.values.length < filled) {
    throw new InputError(`the header says ${symmetry}, but entries are listed on both sides of the diagonal`, {
      place: { file },
      hint: 'List one triangle, or write "general" in the header.',
    });
  }
  return matrix;
}

/** The text of a file, line by line. Every number reads back exactly. */
export function* formatMatrixMarket(matrix: ExplicitMatrix): Generator<string> {
  const { kind, rows, columns, values } = matrix;
  yield kind === "dense"
    ? `%%MatrixMarket matrix array real general\n${rows} ${columns}\n`
    : `%%MatrixMarket matrix coordinate real general\n${rows} ${columns} ${values.length}\n`;
  if (matrix.kind === "dense") for (const value of values) yield `${value}\n`;
  else {
    const { rowStart, columnIndex } = matrix;
    for (let row = 0; row < rows; row++) {
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) yield `${row + 1} ${columnIndex[k] + 1} ${values[k]}\n`;
    }
  }
}
