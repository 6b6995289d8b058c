import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { addonPath } from "../../src/linalg/addon.js";

// The scripts run in a scratch package whose PATH holds only stand-ins, so nothing is really installed.
let folder: string;

function write(path: string, content: string): void {
  fs.mkdirSync(dirname(join(folder, path)), { recursive: true });
  fs.writeFileSync(join(folder, path), content, { mode: 0o755 });
}

function standIn(name: string, body = ""): void {
  write(`bin/${name}`, `#!/bin/sh\n[ "$1" = --version ] && exit 0\necho "${name} $*" >> log\n${body}\n`);
}

function setUp(...parameters: string[]): { status: number | null; message: string; commands: string[] } {
  write("log", "");
  const { status, stderr } = spawnSync(process.execPath, ["scripts/setup.mjs", ...parameters], {
    cwd: folder,
    env: { PATH: join(folder, "bin") },
    encoding: "utf8",
  });
  return {
    status,
    message: stderr,
    commands: fs.readFileSync(join(folder, "log"), "utf8").split("\n").filter(Boolean),
  };
}

beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), "chronopde-setup-"));
  fs.cpSync("scripts", join(folder, "scripts"), { recursive: true });
  write("native/kernel.cpp", "1");
  write("src/index.ts", "1");
  write("package-lock.json", JSON.stringify({ packages: { "": {}, "node_modules/cmake-js": { version: "7.0.0" } } }));
  write("node_modules/cmake-js/package.json", JSON.stringify({ version: "7.0.0" }));
  write(
    "node_modules/cmake-js/bin/cmake-js",
    'if (!require("fs").existsSync("libraries")) { console.error("chronopde needs OpenBLAS"); process.exit(1); }',
  );
  write("node_modules/.package-lock.json", "{}");
  standIn("g++");
  standIn("make");
  standIn("cmake", `/bin/mkdir -p build/Release && /bin/cp "${addonPath()}" build/Release/chronopde.node`);
  standIn("npm", '[ "$1" = ci ] || /bin/mkdir dist');
  standIn("apt-get", '[ "$1" = update ] || : > libraries');
  write("bin/sudo", '#!/bin/sh\nexec "$@"\n');
});

afterEach(() => fs.rmSync(folder, { recursive: true }));

test("set-up installs what is missing, and then repeats only what a change calls for", () => {
  const compile = expect.stringMatching(/^cmake --build build/);
  const first = setUp();
  expect(first.commands).toEqual([
    "apt-get update",
    expect.stringMatching(/^apt-get install .* libopenblas-dev liblapacke-dev libsuitesparse-dev$/),
    compile,
    "npm run --silent build",
  ]);
  for (const command of first.commands) expect(first.message).toContain(command);
  expect(setUp()).toMatchObject({ status: 0, commands: [] });
  write("src/index.ts", "2");
  expect(setUp().commands).toEqual(["npm run --silent build"]);
  write("native/kernel.cpp", "2");
  expect(setUp().commands).toEqual([compile]);
  write("build/Release/chronopde.node", "no longer loads");
  expect(setUp().commands).toContainEqual(compile);
  write("node_modules/cmake-js/package.json", JSON.stringify({ version: "6.0.0" }));
  expect(setUp().commands).toEqual([expect.stringMatching(/^npm ci/)]);
});

test("a failed step is not taken as done", () => {
  standIn("npm", "/bin/mkdir dist; exit 1");
  expect(setUp("typescript")).toMatchObject({ status: 1, message: expect.stringContaining("this command failed") });
  expect(setUp("typescript").commands).toEqual(["npm run --silent build"]);
});

test("a linked node_modules is left alone", () => {
  fs.renameSync(join(folder, "node_modules"), join(folder, "shared"));
  fs.rmSync(join(folder, "shared/.package-lock.json"));
  fs.symlinkSync("shared", join(folder, "node_modules"));
  standIn("clang-format");
  expect(setUp("linters")).toMatchObject({ status: 0, commands: [] });
});

test.each([
  ["apt-get", /apt-get install .*libopenblas-dev/],
  ["dnf", /dnf install .*openblas-devel/],
  ["brew", / {2}brew install .*openblas suite-sparse/],
])("as a dependency it gives the %s command and runs nothing", (manager, command) => {
  fs.rmSync(join(folder, "bin/apt-get"));
  standIn(manager);
  const refusal = { status: 1, commands: [], message: expect.stringMatching(command) };
  expect(setUp("addon")).toMatchObject(refusal);
  fs.rmSync(join(folder, "bin/cmake"));
  const withoutCmake = setUp("addon");
  expect(withoutCmake).toMatchObject(refusal);
  expect(withoutCmake.message).toContain("lacks CMake");
});

test("CMake names missing libraries in the words that set-up looks for", () => {
  const hideLibraries = [`-DCMAKE_FIND_ROOT_PATH=${folder}`, "-DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY"];
  const parameters = ["-S", resolve("."), "-B", join(folder, "build"), "-DCMAKE_JS_INC=headers", ...hideLibraries];
  const { status, stderr } = spawnSync("cmake", parameters, { encoding: "utf8" });
  expect(status).toBe(1);
  expect(stderr).toContain("chronopde needs OpenBLAS");
  expect(stderr).toContain("apt-get install libopenblas-dev");
});
