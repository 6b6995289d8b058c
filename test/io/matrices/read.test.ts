import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { formatMatrixMarket } from "../../../src/io/matrices/matrix-market.js";
import { parseMatrix, readMatrix } from "../../../src/io/matrices/read.js";
import { denseMatrix } from "../../../src/linalg/matrix.js";
import { toSparse } from "../../../src/linalg/sparse/build.js";
import { toDense } from "../../../src/linalg/sparse/matrix.js";
import { InputError } from "../../../src/support/errors.js";

const FOLDER = "test/fixtures/matrices";
const A = [
  [1, 0, 2, 0, 0, 7],
  [0, 3, 0, 0, -4, 0],
  [5, 0, 0, 6, 0, 0],
  [0, 0, 8, 0, 0, 9],
];
const mapped = (change) => A.map((row) => row.map((entry) => change(entry) + 0));
const mirrored = (sign) => A.map((row, i) => A.map((other, j) => row[j] + sign * other[i]));
const [doubled, pattern] = [mapped((entry) => 2 * entry), mapped((entry) => Number(entry !== 0))];
const fromText = (text) => parseMatrix(Buffer.from(text), "a.mtx");

function rowsOf(matrix) {
  if (!matrix) return undefined;
  const { rows, columns, values } = toDense(matrix);
  return Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => values[i + j * rows] + 0));
}

describe("files that SciPy wrote", () => {
  it.each([
    ...["rows", "columns", "integers", "version-2"].map((stem) => [`${stem}.npy`, undefined, A]),
    ["complex.npy", undefined, A, doubled],
    ["vector.npy", undefined, A[0].map((entry) => [entry])],
    ["several.npz", "A", A],
    ...["csr", "csc", "coo", "dia", "bsr"].map((form) => [`${form}.npz`, undefined, A]),
    ...["plain.mat", "compressed.mat"].flatMap((file) => [
      ...["dense", "sparse", "short", "model.A"].map((name) => [file, name, A]),
      [file, "complex", A, doubled],
      [file, "logical", pattern],
    ]),
    ...["array", "coordinate"].flatMap((layout) => [
      [`${layout}-general.mtx`, undefined, A],
      [`${layout}-symmetric.mtx`, undefined, mirrored(1)],
      [`${layout}-skew.mtx`, undefined, mirrored(-1)],
      [`${layout}-hermitian.mtx`, undefined, mirrored(1), mirrored(-1)],
    ]),
    ["pattern.mtx", undefined, pattern],
  ])("%s %s", (file, name, real, imaginary = undefined) => {
    const matrix = readMatrix(`${FOLDER}/${file}`, { name });
    expect([rowsOf(matrix.real), rowsOf(matrix.imaginary)]).toEqual([real, imaginary]);
  });

  it("says which matrices a file has", () => {
    expect(() => readMatrix(`${FOLDER}/several.npz`)).toThrow(/holds 2 matrices.*A, S/s);
    expect(() => readMatrix(`${FOLDER}/plain.mat`, { name: "spares" })).toThrow(/Did you mean "sparse"/);
    expect(readMatrix(`${FOLDER}/several.npz`, { fallback: "S" }).real.columns).toBe(4);
  });

  it("tells how to save a MAT-file of version 7.3", () => {
    const bytes = readFileSync(`${FOLDER}/plain.mat`).fill(2, 125, 126);
    expect(() => parseMatrix(bytes, "a.mat")).toThrow(/-v7/);
  });

  it.each(readdirSync(FOLDER).filter((file) => !file.endsWith(".py")))("reads or refuses a damaged %s", (file) => {
    const original = readFileSync(`${FOLDER}/${file}`);
    const place = fc.noBias(fc.nat(original.length - 1));
    const changes = fc.array(fc.tuple(place, fc.nat(255)), { maxLength: 3 });
    const names = fc.constantFrom(...(file.endsWith(".mat") ? ["sparse", "complex", "model.A"] : ["A"]));
    fc.assert(
      fc.property(changes, fc.option(place, { freq: 2 }), names, (edits, cut, fallback) => {
        const bytes = Uint8Array.from(original);
        for (const [offset, byte] of edits) bytes[offset] = byte;
        try {
          const { real } = parseMatrix(bytes.subarray(0, cut ?? undefined), file, { fallback });
          expect(real.rowStart[real.rows]).toBe(real.values.length);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }),
      { numRuns: 200 },
    );
  });
});

describe("Matrix Market", () => {
  const header = "%%MatrixMarket matrix coordinate real";

  it("reads what it wrote, to the last bit", () => {
    const entries = fc.float64Array({ minLength: 6, maxLength: 6, noNaN: true, noDefaultInfinity: true });
    fc.assert(
      fc.property(entries, (values) => {
        const dense = denseMatrix(2, 3, values);
        for (const matrix of [dense, toSparse(dense)])
          expect(fromText([...formatMatrixMarket(matrix)].join("")).real).toEqual(toSparse(dense));
      }),
    );
  });

  it("takes any letter case, CRLF, Fortran's exponents and repeated entries", () => {
    const text = `\ufeff${header.toUpperCase()} GENERAL\r\n% 9 9\r\n\r\n1 2 2\r\n1 2 1.5D+01\r\n1 2 1\r\n`;
    expect(rowsOf(fromText(text).real)).toEqual([[0, 16]]);
  });

  it.each([
    ["general\n2 2 1\n0 1 1", /a.mtx:3: there is no row 0/],
    ["general\n2 2 2\n1 1 1", /ends before/],
    ["general\n2 2 1\n1 1 1\n2 2 1", /:4: there are more than the 1/],
    ["general\n2 2 1\n1 1 1,5", /found "1,5"/],
    ["general\n2 2 4000000000\n1 1 1", /cannot hold/],
    ["general\n2000000000 2 0", /from 1 to/],
    ["symetric\n2 2 0", /Did you mean "symmetric"/],
    ["symmetric\n2 2 2\n1 2 1\n2 1 1", /both sides/],
  ])("refuses %j", (text, message) => {
    expect(() => fromText(`${header} ${text}`)).toThrow(message);
  });
});
