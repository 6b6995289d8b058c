// Takes a clone, on a machine that has only Node, to a working build. It may import no npm package.
import { existsSync, lstatSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { buildAddon } from "./setup-addon.mjs";
import { testSanitized } from "./setup-sanitize.mjs";
import { root, run, SetupError, say } from "./setup-shell.mjs";
import { testOnSlurm } from "./setup-slurm.mjs";
import { unlessDone } from "./setup-stamps.mjs";
import { browser, formatter, install, missing } from "./setup-system.mjs";

/**
 * @param {string} path
 * @returns {{ version?: string, packages?: Record<string, { version: string, optional?: boolean }> }}
 */
function readManifest(path) {
  return existsSync(join(root, path)) ? JSON.parse(readFileSync(join(root, path), "utf8")) : {};
}

function installPackages() {
  // A linked folder is shared with other checkouts, and `npm ci` would empty it.
  if (lstatSync(join(root, "node_modules"), { throwIfNoEntry: false })?.isSymbolicLink()) return;
  // npm writes this record last, so an interrupted installation has none.
  const finished = existsSync(join(root, "node_modules", ".package-lock.json"));
  const locked = Object.entries(readManifest("package-lock.json").packages ?? {});
  const current = locked.every(
    ([path, { version, optional }]) =>
      !path || optional || readManifest(join(path, "package.json")).version === version,
  );
  // Our own install script would run before the system packages are there, and no dependency needs its script.
  if (!(finished && current)) run(["npm", "ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"]);
}

function buildTypeScript() {
  const output = join(root, "dist");
  const sources = ["src", "scripts", "tsconfig.json", "package.json", "package-lock.json"];
  unlessDone({ stamp: join("build", "typescript.stamp"), sources, usable: existsSync(output) }, () => {
    rmSync(output, { recursive: true, force: true });
    run(["npm", "run", "--silent", "build"]);
  });
}

function setUp() {
  installPackages();
  buildAddon({ mayInstall: true });
  buildTypeScript();
  say("the packages, the addon and the TypeScript build are up to date");
}

/** @type {Record<string, (parameters: string[]) => unknown>} */
const tasks = {
  all: setUp,
  // These two run when chronopde is installed as a dependency, so they leave the system alone.
  addon: () => buildAddon({ mayInstall: false }),
  typescript: buildTypeScript,
  tests() {
    setUp();
    if (!process.env.CHRONOPDE_BROWSER) install(missing([browser]));
  },
  linters() {
    installPackages();
    install(missing([formatter]));
  },
  sanitize(filters) {
    installPackages();
    testSanitized(filters);
  },
  slurm(filters) {
    setUp();
    testOnSlurm(filters);
  },
};

try {
  const [task = "all", ...parameters] = process.argv.slice(2);
  if (!Object.hasOwn(tasks, task))
    throw new SetupError(`unknown task "${task}". Use ${Object.keys(tasks).join(", ")}.`);
  if (Number.parseInt(process.versions.node, 10) < 20) {
    throw new SetupError(`chronopde needs Node 20 or later, and this is ${process.version}.`);
  }
  if (process.platform === "win32") throw new SetupError("chronopde builds on Linux and macOS. On Windows, use WSL.");
  tasks[task](parameters);
} catch (error) {
  if (!(error instanceof SetupError)) throw error;
  say(error.message);
  process.exitCode = 1;
}
