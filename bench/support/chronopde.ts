import { fileURLToPath } from "node:url";
import type { Command, Run } from "./process.js";

export function benchFile(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

export const builtCommand: string = benchFile("../dist/cli/main.cjs");

/** The built library, loaded only by the workloads that measure in process. */
export function loadLibrary(): Promise<typeof import("../../src/index.js")> {
  return import(new URL("../../dist/index.js", import.meta.url).href);
}

/** The built command with these arguments, and a `--set` for each of the settings. */
export function chronopde(args: string[], settings: Record<string, unknown> = {}): Command {
  const sets = Object.entries(settings).flatMap(([key, value]) => ["--set", `${key}=${JSON.stringify(value)}`]);
  return { argv: [process.execPath, builtCommand, ...args, ...sets] };
}

/** The last value of an output, from a run of `solve` or `query` with `--json`. */
export function finalOutput({ output }: Run, name: string): number {
  const { outputs } = JSON.parse(output) as { outputs: Record<string, number[]> };
  return outputs[name][outputs[name].length - 1];
}
