import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { creationFailure } from "../io/files.js";
import { pacer, type RunControl } from "../support/progress.js";

const HEARTBEAT_MILLISECONDS = 5000;
/** A holder that is silent for this long is dead, though it may have been on another machine. */
const SILENCE_MILLISECONDS = 60_000;
const RETRY_MILLISECONDS = 200;

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

const numbersIn = (folder: string): number[] => readdirSync(folder).map(Number).filter(Number.isInteger);

/** Who holds the lock in this file, unless it has been given up or its holder is dead. */
function holderOf(path: string): string | undefined {
  try {
    if (Date.now() - statSync(path).mtimeMs > SILENCE_MILLISECONDS) return undefined;
    const holder = readFileSync(path, "utf8");
    const [, id, host] = /^process (\d+) on (.*)$/.exec(holder) ?? [];
    // The signal 0 only asks whether the process exists.
    if (host === hostname()) process.kill(Number(id), 0);
    return holder || "another process";
  } catch (error) {
    return codeOf(error) === "EPERM" ? "another user's process" : undefined;
  }
}

/** Locks are numbered and the highest counts, so that of two who find it dead only one can make the next. */
function tryLock(folder: string): { path: string } | { holder?: string } {
  mkdirSync(folder, { recursive: true });
  const last = Math.max(0, ...numbersIn(folder));
  const holder = holderOf(join(folder, String(last)));
  if (holder) return { holder };
  const path = join(folder, String(last + 1));
  try {
    writeFileSync(path, `process ${process.pid} on ${hostname()}`, { flag: "wx" });
  } catch (error) {
    if (codeOf(error) === "EEXIST") return {};
    rmSync(path, { force: true });
    throw error;
  }
  const numbers = numbersIn(folder);
  if (Math.max(...numbers) > last + 1) return {};
  for (const number of numbers) if (number <= last) rmSync(join(folder, String(number)), { force: true });
  return { path };
}

function touch(path: string, time: Date): void {
  try {
    utimesSync(path, time, time);
  } catch {
    // The lock only saves work: every file in the folder is written whole, by whoever writes it.
  }
}

/** Runs `work` as the only command in a folder, after waiting for any other. */
export async function withLock<Result>(
  folder: string,
  control: RunControl,
  work: () => Promise<Result>,
): Promise<Result> {
  const pace = pacer(control);
  for (;;) {
    let attempt: ReturnType<typeof tryLock>;
    try {
      attempt = tryLock(join(folder, ".lock"));
    } catch (cause) {
      throw creationFailure(folder, cause);
    }
    if ("path" in attempt) {
      const { path } = attempt;
      const heartbeat = setInterval(() => touch(path, new Date()), HEARTBEAT_MILLISECONDS).unref();
      try {
        return await work();
      } finally {
        clearInterval(heartbeat);
        touch(path, new Date(0));
      }
    }
    await pace({ stage: "waiting for the folder", done: 0, detail: attempt.holder });
    await sleep(RETRY_MILLISECONDS);
  }
}
