import { spawnSync } from "node:child_process";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

export const root = dirname(dirname(fileURLToPath(import.meta.url)));

/** A failure that its message explains in full, so that no stack is printed. */
export class SetupError extends Error {}

/**
 * Set-up writes to standard error only, and leaves standard output to the command that it precedes.
 * @param {string} message
 */
export function say(message) {
  console.error(`setup: ${message}`);
}

/**
 * Runs a command unseen, and gives all that it printed.
 * @param {string[]} command
 * @returns {{ ok: boolean, output: string }}
 */
export function ask([program, ...parameters]) {
  const { status, stdout, stderr } = spawnSync(program, parameters, { cwd: root, encoding: "utf8" });
  return { ok: status === 0, output: `${stdout ?? ""}${stderr ?? ""}`.trim() };
}

/**
 * @param {string} program
 * @returns {boolean}
 */
export function isInstalled(program) {
  return ask([program, "--version"]).ok;
}

/**
 * Says a command, runs it in view, and tells whether it succeeded.
 * @param {string[]} command
 * @param {NodeJS.ProcessEnv} [variables]
 * @returns {boolean}
 */
export function attempt(command, variables = {}) {
  say(`$ ${command.join(" ")}`);
  const env = { ...process.env, ...variables };
  return spawnSync(command[0], command.slice(1), { cwd: root, env, stdio: ["inherit", 2, 2] }).status === 0;
}

/**
 * As `attempt`, but a failure ends the set-up.
 * @param {string[]} command
 * @param {NodeJS.ProcessEnv} [variables]
 */
export function run(command, variables) {
  if (!attempt(command, variables)) throw new SetupError(`this command failed: ${command.join(" ")}`);
}

/**
 * @param {string[]} command
 * @returns {string[]}
 */
export function asRoot(command) {
  return process.getuid?.() === 0 ? command : ["sudo", ...command];
}
