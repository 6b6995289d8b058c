import { readFileSync } from "node:fs";
import fc from "fast-check";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { call, multiply, symbol } from "../../src/expression/tree.js";
import { defineProblem, loadProblem } from "../../src/io/problem-file/index.js";
import { qr, singularValues } from "../../src/linalg/dense/orthogonal.js";
import { denseMatrix } from "../../src/linalg/matrix.js";
import { portableAlgebra } from "../../src/linalg/portable-algebra.js";
import { zeroSource } from "../../src/model/source.js";
import { ChronopdeError, openModel } from "../../src/query.js";
import { crc32 } from "../../src/reduce/model-file/crc32.js";
import { SELECTIONS, selectPoints } from "../../src/reduce/projection/offline/points.js";
import { sampledTerms, someRows } from "../../src/reduce/projection/sampled-terms.js";
import { PORTABLE_SCHEMES } from "../../src/reduce/projection/schemes.js";
import { Sampler } from "../../src/reduce/sampling.js";
import { check } from "../../src/study/check.js";
import { reduce } from "../../src/study/reduce.js";
import { solve } from "../../src/study/solve.js";
import { randomNumbers } from "../../src/support/random.js";
import { SCHEMES } from "../../src/time/schemes.js";
import { PROBLEMS } from "./projection-problems.js";

const randomMatrix = (rows: number, columns: number, seed: number) =>
  denseMatrix(rows, columns, new Float64Array(rows * columns).map(randomNumbers(seed)));

describe("a projected model", () => {
  it.each(Object.entries(PROBLEMS))("meets its tolerance and its estimates on %s", async (_, definition) => {
    const problem = defineProblem(definition);
    const model = openModel((await reduce(problem, { tolerance: 2e-3 })).toBytes());
    const { error, bound, violations } = await check(problem, model, { samples: 2 });
    expect([model.kind, model.certified, model.warnings, violations]).toEqual(["projection", false, [], 0]);
    expect(error).toBeLessThan(bound);
    expect(bound).toBeLessThan(2e-3);
  });

  it("is no larger on a mesh ten times as fine", async () => {
    const sizeOn = async (cells: number): Promise<number> => {
      const domain = { interval: [0, 1], cells };
      const problem = defineProblem({ ...PROBLEMS["a nonlinear capacity"], domain });
      return (await reduce(problem, { tolerance: 1e-3, fields: false })).toBytes().length;
    };
    expect(await sizeOn(1000)).toBeLessThan(1.2 * (await sizeOn(100)));
  });

  it("says so when it may not grow enough", async () => {
    const problem = defineProblem(PROBLEMS["a radiating wall"]);
    const model = await reduce(problem, { modes: 3 });
    expect([model.modes, model.warnings]).toEqual([3, [expect.stringContaining("limit of 3 modes")]]);
    expect((await check(problem, model, { samples: 2 })).violations).toBe(0);
  });

  it("refuses by name what it cannot do", async () => {
    const cubed = defineProblem({ ...PROBLEMS.Burgers, outputs: { cube: "integral(u^3)" } });
    await expect(reduce(cubed)).rejects.toThrow(/u\^3 cannot be reduced/);
    const problem = defineProblem(PROBLEMS.Burgers);
    await expect(reduce(problem, { deim: 0 })).rejects.toThrow(/modes must be a whole number/);
    await expect(reduce(problem, { deim: { selection: "qz" as "qr" } })).rejects.toThrow(/no choice for selection/);
    await expect(reduce(defineProblem({ ...PROBLEMS.Burgers, initial: {}, boundary: {} }))).rejects.toThrow(/is zero/);
  });

  it("prefers schemes as a full solve does", () => {
    const names = PORTABLE_SCHEMES.map(({ name }) => name).filter((name) => name !== "steady");
    expect(SCHEMES.map(({ name }) => name).filter((name) => names.includes(name))).toEqual(names);
  });
});

describe("its file", () => {
  const bytes = new Uint8Array(readFileSync("test/fixtures/models/burgers-version-2.rom"));
  const values = { alpha: 0.4, v: 0.8 };

  it("of version 2 still answers as the full model does", async () => {
    const full = await solve(await loadProblem("test/fixtures/models/burgers.yaml"), { parameters: values });
    const model = openModel(bytes);
    const { outputs, bounds, certified } = model.query(values);
    expect([certified, Object.keys(outputs)]).toEqual([false, Object.keys(full.outputs)]);
    for (const [name, exact] of Object.entries(full.outputs)) {
      for (const [n, value] of exact.entries()) {
        expect(Math.abs(value - outputs[name][n])).toBeLessThanOrEqual(bounds[name][n]);
        expect(bounds[name][n]).toBeLessThan(0.01);
      }
    }
    expect(model.fields(values).at(8).fields[0].values[8]).toBeCloseTo(outputs.probe[8], 12);
    expect(openModel(model.toBytes()).query(values)).toEqual(model.query(values));
  });

  it("answers or is refused, whatever one value of its section is changed to", () => {
    const { "checksums.json": _, ...entries } = unzipSync(bytes);
    const text = strFromU8(entries["model.json"]);
    const pathsIn = (value: unknown): string[][] =>
      typeof value === "object" && value !== null
        ? Object.entries(value).flatMap(([key, inner]) => [[key], ...pathsIn(inner).map((path) => [key, ...path])])
        : [];
    const paths = fc.constantFrom(...pathsIn(JSON.parse(text).family));
    const others = fc.constantFrom(0, 1, 2, 7, -1, 1e9, 0.5, null, true, "t", "heun", "maxwell", [], {});
    const property = fc.property(paths, others, (path, other) => {
      const manifest = JSON.parse(text);
      path.slice(0, -1).reduce((part, key) => part[key], manifest.family)[path[path.length - 1]] = other;
      const changed = { ...entries, "model.json": strToU8(JSON.stringify(manifest)) };
      const sums = Object.fromEntries(Object.entries(changed).map(([name, entry]) => [name, crc32(entry)]));
      try {
        const file = zipSync({ ...changed, "checksums.json": strToU8(JSON.stringify(sums)) }, { level: 0 });
        return openModel(file).query(values).bound >= 0;
      } catch (error) {
        if (error instanceof ChronopdeError) return true;
        throw error;
      }
    });
    fc.assert(property, { numRuns: 200 });
  });
});

it("sampled terms have the Jacobian that differences give", () => {
  const inputs = ["a", "b"].map((name, k) => ({ symbol: name, operand: 0, rows: randomMatrix(5, 4, k + 1) }));
  const expression = multiply(call("exp", symbol("a")), symbol("b"));
  const sampled = [{ expression, isReaction: false, inputs, known: [], weights: randomMatrix(3, 5, 3) }];
  const sources = { load: zeroSource(3), prescribed: zeroSource(1), initial: [] };
  const terms = sampledTerms({ size: 3, fieldStarts: [0], terms: [], reads: [], sampled, ...sources }, portableAlgebra);
  const state = randomMatrix(4, 1, 4).values;
  const blocks = terms?.linearize([state], [1], {}, "newton");
  const jacobian = [...(blocks?.matrix.values ?? []), ...(blocks?.coupling.values ?? [])];
  for (const j of state.keys()) {
    const slope = new Float64Array(3);
    for (const h of [1e-6, -1e-6]) terms?.add([state.map((x, i) => (i === j ? x + h : x))], {}, slope, 0.5 / h);
    for (const [i, entry] of slope.entries()) expect(jacobian[i + 3 * j]).toBeCloseTo(entry, 6);
  }
});

it.each(SELECTIONS)("the selection %s gives distinct points, and more of them fit the modes better", (selection) => {
  const property = fc.property(fc.integer({ min: 1, max: 8 }), fc.nat(1000), (rank, seed) => {
    const modes = qr(randomMatrix(40, rank, seed)).q;
    const [few, many] = [rank, 2 * rank].map((count) => selectPoints(modes, selection, count));
    const [low, high] = [few, many].map((points) => singularValues(someRows(modes, points))[rank - 1]);
    return new Set(many).size === 2 * rank && low > 0.01 && high > low;
  });
  fc.assert(property, { numRuns: 30 });
});

it("k-means spreads its samples evenly", () => {
  const points = new Sampler([{ name: "a", range: [1, 2], default: 1 }], 1).draw("k-means", 4);
  const sorted = points.map(({ a }) => a).sort();
  for (const [k, a] of sorted.entries()) expect(Math.abs(a - (1.125 + k / 4))).toBeLessThan(0.05);
});
