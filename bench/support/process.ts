import { spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Command {
  argv: string[];
  env?: Record<string, string>;
  /** Runs under mpirun with this many ranks. */
  ranks?: number;
  /** A file that takes standard output, where that is too long to keep in memory. */
  outputFile?: string;
}

export interface Run {
  /** Seconds since the epoch, to time a first phase whose end the process reports. */
  startedAt: number;
  seconds: number;
  /** The peak resident size, summed over the ranks. */
  megabytes: number;
  output: string;
}

/**
 * Taken before our library is loaded, since that sets a variable for OpenBLAS which the peers must not inherit. Extra
 * certificates are left out: Node reads them at every start, which would hide our own start-up time.
 */
const { NODE_EXTRA_CA_CERTS: _, ...environment } = process.env;

const gnuTime = "/usr/bin/time";

export function toMegabytes(kibibytes: number): number {
  return (kibibytes * 1024) / 1e6;
}

let scratchFolder: string | undefined;

/** A path in a folder that is removed when the benchmark ends. */
export function scratchFile(name: string): string {
  if (scratchFolder === undefined) {
    const folder = mkdtempSync(join(tmpdir(), "chronopde-bench-"));
    process.on("exit", () => rmSync(folder, { recursive: true }));
    scratchFolder = folder;
  }
  return join(scratchFolder, name);
}

export function succeeds([program, ...args]: string[]): boolean {
  return spawnSync(program, args, { stdio: "ignore" }).status === 0;
}

export function canMeasureMemory(): boolean {
  return succeeds([gnuTime, "--format=%M", "true"]);
}

/** Runs a whole process, and throws if it fails. */
export function measure({ argv, env, ranks, outputFile }: Command): Run {
  const peaks = scratchFile("peaks");
  rmSync(peaks, { force: true });
  const launcher = ranks === undefined ? [] : ["mpirun", "--use-hwthread-cpus", "-n", String(ranks)];
  const [program, ...args] = [...launcher, gnuTime, "--append", `--output=${peaks}`, "--format=%M", ...argv];
  const output = outputFile === undefined ? "pipe" : openSync(outputFile, "w");
  const startedAt = Date.now() / 1000;
  const start = performance.now();
  const result = spawnSync(program, args, {
    env: { ...environment, ...env },
    stdio: ["ignore", output, "pipe"],
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  const seconds = (performance.now() - start) / 1000;
  if (output !== "pipe") closeSync(output);
  if (result.status !== 0) {
    const reason = result.error?.message ?? result.signal ?? `exit status ${result.status}`;
    const lastWords = (result.stderr || result.stdout || "").trim().split("\n").slice(-12).join("\n");
    throw new Error(`${argv.join(" ")} failed (${reason})\n${lastWords}`);
  }
  const kibibytes = readFileSync(peaks, "utf8").trim().split("\n").map(Number);
  const megabytes = toMegabytes(kibibytes.reduce((sum, peak) => sum + peak));
  return { startedAt, seconds, megabytes, output: result.stdout ?? "" };
}
