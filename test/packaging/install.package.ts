// Each installation compiles the addon, so these run apart from the others: npm run test:package.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { loadProblem, solve } from "../../src/index.js";

const scratch = mkdtempSync(join(tmpdir(), "chronopde-package-"));
// What `npm run` sets would point the npm of another folder back at this one.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|CHRONOPDE_ADDON)/.test(name),
  ),
);

const attempt = (cwd, program, ...args) => spawnSync(program, args, { cwd, env, encoding: "utf8", maxBuffer: 2 ** 28 });

function run(...command) {
  const { status, stdout, stderr } = attempt(...command);
  expect(status, `${command.join(" ")}\n${stdout}\n${stderr}`).toBe(0);
  return stdout;
}

function install(name, source, ...flags) {
  const app = join(scratch, name);
  mkdirSync(app);
  writeFileSync(join(app, "package.json"), '{"private": true}');
  run(app, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...flags, source);
  return app;
}

const chronopde = (app, ...args) => attempt(app, join(app, "node_modules", ".bin", "chronopde"), ...args);

const JOB = `
  async function main(): Promise<void> {
    const model = await reduce(await loadProblem("ring.yaml"));
    const { outputs, bounds } = openModel(model.toBytes()).query({ k: 2, h: 12 });
    const probe: Float64Array = outputs.probe;
    // @ts-expect-error A parameter is a number.
    const misuse = () => model.query({ k: "2" });
    console.log(JSON.stringify([probe.at(-1), bounds.probe.at(-1)]));
  }
  main();`;

const PROGRAMS = {
  "job.mts": `import { loadProblem, reduce } from "chronopde"; import { openModel } from "chronopde/query"; ${JOB}`,
  "job.cts": `import whole = require("chronopde"); import query = require("chronopde/query");
    const [{ loadProblem, reduce }, { openModel }] = [whole, query]; ${JOB}`,
};

let [tarball, truth] = ["", 0];

beforeAll(async () => {
  const packed = run(".", "npm", "pack", "--silent", "--pack-destination", scratch);
  tarball = join(scratch, packed.trim().split("\n").at(-1));
  const { outputs } = await solve(await loadProblem("examples/ring.yaml"), { parameters: { k: 2, h: 12 } });
  truth = outputs.probe.at(-1);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** A repository of the files as they are now, committed or not. */
function repository() {
  const folder = join(scratch, "repository");
  const files = run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter((name) => name !== "node_modules" && existsSync(name)))
    cpSync(file, join(folder, file));
  run(folder, "git", "init", "-q");
  run(folder, "git", "add", ".");
  run(folder, "git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "All");
  return `git+${pathToFileURL(folder)}`;
}

function expectNearTruth(value, bound) {
  expect(Math.abs(value - truth)).toBeLessThanOrEqual(bound);
  expect(bound).toBeLessThan(1e-2 * truth);
}

describe.each([
  ["a tarball", () => install("from-tarball", tarball)],
  ["a git URL", () => install("from-git", repository())],
])("installed from %s", (_, installed) => {
  let app = "";
  beforeAll(() => {
    app = installed();
    expect(chronopde(app, "examples", "ring").status).toBe(0);
  });

  it("runs the main job by command", () => {
    expect(chronopde(app, "reduce", "ring.yaml", "--out", "ring.rom").status).toBe(0);
    const { outputs, bounds } = JSON.parse(
      chronopde(app, "query", "ring.rom", "--set", "k=2", "--set", "h=12", "--json").stdout,
    );
    expectNearTruth(outputs.probe.at(-1), bounds.probe.at(-1));
  });

  it("starts the workers of a sweep", () => {
    const { stdout } = chronopde(app, "sweep", "ring.yaml", "--samples", "2", "--out", "swept", "--json");
    expect(JSON.parse(stdout).solved).toBe(2);
  });

  it.each(Object.entries(PROGRAMS))("compiles %s against its types, and runs it", (file, text) => {
    writeFileSync(join(app, file), text);
    const types = ["--typeRoots", resolve("node_modules/@types"), "--types", "node"];
    const compiler = createRequire(import.meta.url).resolve("typescript/bin/tsc");
    run(app, process.execPath, compiler, "--strict", "--module", "nodenext", "--target", "es2023", ...types, file);
    expectNearTruth(...JSON.parse(run(app, process.execPath, file.replace(/ts$/, "js"))));
  });
});

describe("installed without its scripts", () => {
  let app = "";
  beforeAll(() => {
    app = install("unbuilt", tarball, "--ignore-scripts");
    expect(chronopde(app, "examples", "ring").status).toBe(0);
  });

  it("says at the first use how to build", () => {
    const { status, stderr } = chronopde(app, "solve", "ring.yaml");
    expect(status).toBe(1);
    expect(stderr).toMatch(/run "npm run build:native" in .*node_modules.chronopde/);
  });

  it("gets the same addon from bindings.gyp", () => {
    const folder = join(app, "node_modules", "chronopde");
    // Node's own headers, where it has them, save downloading any.
    const prefix = dirname(dirname(process.execPath));
    const headers = existsSync(join(prefix, "include", "node", "node_api.h")) ? `--nodedir='${prefix}'` : "";
    run(folder, "npm", "exec", "--call", `node-gyp rebuild --jobs max ${headers}`);
    const namesIn = (cwd) =>
      run(cwd, process.execPath, "-p", "Object.keys(require('./build/Release/chronopde.node')).join()");
    expect(namesIn(folder)).toBe(namesIn("."));
    expect(chronopde(app, "doctor").status).toBe(0);
    const { outputs } = JSON.parse(
      chronopde(app, "solve", "ring.yaml", "--set", "k=2", "--set", "h=12", "--json").stdout,
    );
    expect(outputs.probe.at(-1)).toBeCloseTo(truth, 9);
  });
});
