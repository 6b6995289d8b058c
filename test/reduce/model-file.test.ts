import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import fc from "fast-check";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { loadProblem } from "../../src/io/problem-file/index.js";
import { InputError, openModel } from "../../src/query.js";
import { crc32 } from "../../src/reduce/model-file/crc32.js";
import { solve } from "../../src/study/solve.js";
import { encodeNpy } from "../../src/support/npy.js";

const pathTo = (file: string): string => fileURLToPath(new URL(file, import.meta.url));
const bytes = new Uint8Array(readFileSync(pathTo("../fixtures/models/rod-version-1.rom")));
const values = { k: 0.3, h: 2 };
const answer = openModel(bytes).query(values);

type Entries = Record<string, Uint8Array>;

/** The file with some entries replaced, and checksums that fit. */
function rewritten(changes: Entries): Uint8Array {
  const { "checksums.json": _, ...entries } = { ...unzipSync(bytes), ...changes };
  const sums = Object.fromEntries(Object.entries(entries).map(([name, entry]) => [name, crc32(entry)]));
  return zipSync({ ...entries, "checksums.json": strToU8(JSON.stringify(sums)) });
}

function manifestWith(changes: object): Entries {
  const manifest = JSON.parse(strFromU8(unzipSync(bytes)["model.json"]));
  return { "model.json": strToU8(JSON.stringify({ ...manifest, ...changes })) };
}

describe("the model file", () => {
  it("of version 1 still answers as the full model does", async () => {
    const full = await solve(await loadProblem(pathTo("../fixtures/models/rod.yaml")), { parameters: values });
    expect([answer.certified, answer.times, Object.keys(answer.outputs)]).toEqual([
      true,
      full.times,
      Object.keys(full.outputs),
    ]);
    expect(answer.bound).toBeLessThan(1e-2);
    for (const [name, exact] of Object.entries(full.outputs)) {
      for (const [n, value] of exact.entries()) {
        expect(Math.abs(value - answer.outputs[name][n])).toBeLessThanOrEqual(answer.bounds[name][n]);
        expect(answer.bounds[name][n]).toBeLessThan(0.1);
      }
    }
    expect(openModel(bytes).fields(values).at(6).fields[0].values[6]).toBeCloseTo(answer.outputs.probe[6], 12);
  });

  it("survives a round trip, repacking and unknown keys", () => {
    const copy = openModel(openModel(bytes).toBytes());
    expect([copy, copy.query(values), copy.fields().at(1)]).toEqual([
      openModel(bytes),
      answer,
      openModel(bytes).fields().at(1),
    ]);
    expect(openModel(rewritten(manifestWith({ author: "someone" }))).query(values)).toEqual(answer);
  });

  it("has the checksum of zlib and the header of NumPy", () => {
    expect(crc32(strToU8("123456789"))).toBe(0xcbf43926);
    const array = encodeNpy({ shape: [2], values: Int32Array.of(1, 2) });
    expect(strFromU8(array.subarray(0, 128), true)).toBe(
      `\x93NUMPY\x01\x00v\x00${"{'descr': '<i4', 'fortran_order': False, 'shape': (2,), }".padEnd(117)}\n`,
    );
  });

  it("is refused when cut short, and never answers differently when a bit is flipped", () => {
    const position = fc.nat(bytes.length - 1);
    fc.assert(fc.property(position, (end) => void expect(() => openModel(bytes.subarray(0, end))).toThrow(InputError)));
    fc.assert(
      fc.property(position, fc.nat(7), (at, bit) => {
        let outcome: unknown;
        try {
          outcome = openModel(bytes.with(at, bytes[at] ^ (1 << bit))).query(values);
        } catch (error) {
          if (error instanceof InputError) return;
          throw error;
        }
        expect(outcome).toEqual(answer);
      }),
      { numRuns: 300 },
    );
  });

  it.each([
    ["a newer version", manifestWith({ version: 3 }), /version 3.*newer/],
    ["an unknown family", manifestWith({ kind: "waves" }), /"waves".*newer/],
    ["an unknown bound", manifestWith({ certificate: { kind: "waves" } }), /"waves".*newer/],
    ["a wrong count", manifestWith({ certifyingModes: 1000 }), /shape/],
    ["a wrong type", manifestWith({ parameters: [{ name: 3 }] }), /parameters\[0\].name/],
    ["code", manifestWith({ expressions: { nodes: [["constructor", 0]], roots: [0] } }), /damaged/],
    [
      "times that are not finite",
      { "times.npy": encodeNpy({ shape: [1], values: Float64Array.of(Number.NaN) }) },
      /finite/,
    ],
    ["a zip bomb", { "zeros.npy": new Uint8Array(2e7) }, /unpacks to far more/],
  ])("is refused with %s", (_, changes, message) => {
    expect(() => openModel(rewritten(changes))).toThrow(message);
  });

  it("is refused when edited, or when it is something else", () => {
    expect(() => openModel(zipSync({ ...unzipSync(bytes), ...manifestWith({ bound: 0 }) }))).toThrow(/checksum/);
    expect(() => openModel(strToU8("equation: dt(u) = lap(u)"))).toThrow(/not a model file/);
  });

  it("has its mesh decoded only when fields are asked for", () => {
    const model = openModel(
      rewritten({ "mesh/cells/0.npy": encodeNpy({ shape: [24], values: new Int32Array(24).fill(99) }) }),
    );
    expect(model.query(values)).toEqual(answer);
    expect(() => model.fields()).toThrow(/outside its range/);
  });

  it("is opened by code that a browser can run", async () => {
    const options = {
      entryPoints: [pathTo("../../src/query.ts")],
      bundle: true,
      write: false,
      metafile: true,
    } as const;
    const { metafile } = await build({ ...options, platform: "browser" });
    expect(Object.keys(metafile.inputs).filter((file) => /addon|zod|offline/.test(file))).toEqual([]);
  });
});
