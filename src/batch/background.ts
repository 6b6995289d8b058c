import { on } from "node:events";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { MessageChannel } from "node:worker_threads";
import type { Piscina } from "piscina";
import type { Problem } from "../equation/problem.js";
import type { Mesh } from "../geometry/mesh.js";
import { type CheckpointOptions, withCheckpoint } from "../io/checkpoint.js";
import { stopFlag } from "../linalg/threads.js";
import { openModel } from "../reduce/open-native.js";
import type { ReducedModel } from "../reduce/reduced-model.js";
import type { Fields } from "../space/fields.js";
import { type ReduceOptions, reduce as reduceHere } from "../study/reduce.js";
import { IncompleteRunError, type Solution, type SolveOptions, solve as solveHere } from "../study/solve.js";
import { InputError, RunError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import type { Call, Drawing, News } from "./call.js";
import { errorOf } from "./crossing.js";
import { startPool, workerFile } from "./pool.js";

const THREADS = ["auto", "worker", "caller"] as const;

export interface ThreadOptions {
  /** Where to compute. `auto`, the default, takes a worker thread for all but small solves. */
  thread?: (typeof THREADS)[number];
}

export interface Checkpointing {
  /** Saves the run on an interval and on an abort, so that it can be resumed. */
  checkpoint?: CheckpointOptions;
}

type Options = SolveOptions & ThreadOptions & Checkpointing;

/** Up to these counts, setting up takes some milliseconds, and the whole run less than starting a thread would. */
const SMALL = { entries: 50_000, entriesTimesSteps: 20_000_000 };

/** About how many numbers are summed into the matrices. */
function entryCount({ mesh, arrays, equations, space }: Problem): number {
  if (!mesh) {
    const matrices = arrays?.matricesIn(equations.flatMap(({ slots }) => slots)) ?? [];
    return matrices.reduce((sum, { values }) => sum + values.length, 100);
  }
  const functions = (Number(space.options.degree ?? 1) + 1) ** mesh.dimension * equations.length;
  return mesh.cellCount * functions ** 2;
}

function isSmall(problem: Problem): boolean {
  const entries = entryCount(problem);
  return entries <= SMALL.entries && entries * (problem.time?.times.length ?? 1) <= SMALL.entriesTimesSteps;
}

function isPlainData(value: unknown): boolean {
  try {
    structuredClone(value);
    return true;
  } catch {
    return false;
  }
}

function takesWorker(options: Options, isWorthIt: () => boolean): boolean {
  const { thread = "auto", signal: _, onProgress: __, onSnapshot: ___, checkpoint: ____, ...plain } = options;
  if (!THREADS.includes(thread)) {
    throw new InputError(`there is no thread "${thread}"`, { hint: suggest(String(thread), THREADS) });
  }
  // An application's bundler may have left the worker's file behind.
  return thread === "auto" ? isWorthIt() && isPlainData(plain) && existsSync(workerFile()) : thread === "worker";
}

/** Pools of one thread, since a larger one with a backlog starts all the threads that it may have. */
const idle: Piscina[] = [];

/** Calls beyond these many wait, so that a burst of requests does not exhaust the memory. */
let vacancies = Math.max(4, 2 * availableParallelism());
const waiting = new Set<() => void>();

async function inTurn<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
  signal?.throwIfAborted();
  if (vacancies > 0) vacancies--;
  else {
    await new Promise<void>((resolve, reject) => {
      const leave = (): void => {
        waiting.delete(start);
        reject(signal?.reason);
      };
      const start = (): void => {
        waiting.delete(start);
        signal?.removeEventListener("abort", leave);
        resolve();
      };
      waiting.add(start);
      signal?.addEventListener("abort", leave, { once: true });
    });
  }
  try {
    return await work();
  } finally {
    const [next] = waiting;
    if (next) next();
    else vacancies++;
  }
}

const problemKeys = new WeakMap<Problem, number>();
let problemCount = 0;

function keyOf(problem: Problem): number {
  const key = problemKeys.get(problem) ?? problemCount++;
  problemKeys.set(problem, key);
  return key;
}

/** Turns each drawing into the `fields()` that it came from. */
function drawingReader(problem: Problem): (drawing: Drawing) => () => Fields {
  let last: Mesh;
  return (drawing) => {
    if ("fault" in drawing) {
      return () => {
        throw errorOf(drawing.fault, problem);
      };
    }
    last = drawing.mesh ?? last;
    const mesh = last;
    return () => ({ mesh, fields: drawing.fields.map((field) => ({ ...field, values: field.values.slice() })) });
  };
}

async function callWorker(
  name: Call["name"],
  problem: Problem,
  { signal, onProgress, onSnapshot, checkpoint, thread: _, ...options }: Options,
): Promise<{ solution?: Solution; model?: Uint8Array }> {
  const pool = idle.pop() ?? (await startPool(1));
  signal?.throwIfAborted();
  const { port1: port, port2 } = new MessageChannel();
  const wishes = { wantsProgress: onProgress !== undefined, wantsSnapshots: onSnapshot !== undefined };
  const subject = { problemKey: keyOf(problem), recipe: problem.recipe, warnings: problem.warnings };
  const halting = checkpoint && new MessageChannel();
  const saving = halting && {
    file: checkpoint.file,
    every: checkpoint.every,
    resume: checkpoint.resume,
    halt: halting.port2,
  };
  const call: Call = { name, ...subject, options, ...wishes, port: port2, stopFlag: stopFlag(), checkpoint: saving };
  // Stopping ends the thread, which frees all that it holds.
  const stop = new AbortController();
  stop.signal.addEventListener("abort", () => Atomics.store(call.stopFlag, 0, 1));
  let isGuarded = false;
  const abort = (): void => (isGuarded ? halting?.port1.postMessage(null) : stop.abort(signal?.reason));
  signal?.addEventListener("abort", abort);
  const transferList = (halting ? [port2, halting.port2] : [port2]) as never;
  const running = pool.run(call, { name: "runCall", transferList, signal: stop.signal });
  running.catch((cause: Error) =>
    stop.abort(new RunError(`the worker thread has failed: ${cause.message}`, { cause })),
  );
  const fieldsOf = drawingReader(problem);
  try {
    for await (const [news] of on(port, "message", { signal: stop.signal })) {
      const { progress, snapshot, ending, warning, isGuarded: hasState = false } = news as News;
      isGuarded ||= hasState;
      if (warning) (checkpoint?.onWarning ?? process.emitWarning)(warning);
      for (const entry of progress) if (!stop.signal.aborted) onProgress?.(entry);
      stop.signal.throwIfAborted();
      if (snapshot) {
        const { drawing, ...moment } = snapshot;
        await onSnapshot?.({ ...moment, fields: fieldsOf(drawing) });
        port.postMessage(null);
      }
      if (!ending) continue;
      await running;
      idle.push(pool);
      const error = ending.fault && errorOf(ending.fault, problem);
      if (!ending.solution) {
        if (error) signal?.throwIfAborted();
        if (error) throw error;
        return { model: ending.model };
      }
      const { drawing, ...values } = ending.solution;
      const solution = { ...values, fields: fieldsOf(drawing) };
      if (error) throw new IncompleteRunError(error as RunError, solution);
      return { solution };
    }
    throw new RunError("the worker thread has ended without a result");
  } catch (error) {
    throw stop.signal.aborted ? stop.signal.reason : error;
  } finally {
    signal?.removeEventListener("abort", abort);
    stop.abort();
    port.close();
    halting?.port1.close();
  }
}

/**
 * Runs the full model, without holding up the event loop. States are streamed, so memory grows with the number of
 * steps only by the outputs.
 */
export async function solve(
  problem: Problem,
  options: SolveOptions & ThreadOptions & Checkpointing = {},
): Promise<Solution> {
  if (!takesWorker(options, () => !isSmall(problem)))
    return withCheckpoint("solve", problem, options, (checkpoint) => solveHere(problem, options, checkpoint));
  const call = (): ReturnType<typeof callWorker> => callWorker("solve", problem, options);
  // A call may wait in `onSnapshot` for another call, so those that have one never queue.
  return (await (options.onSnapshot ? call() : inTurn(options.signal, call))).solution as Solution;
}

/**
 * Builds a reduced model over the ranges of the problem's parameters, without holding up the event loop. Options
 * override the problem's `reduce`.
 */
export async function reduce(
  problem: Problem,
  options: ReduceOptions & ThreadOptions & Checkpointing = {},
): Promise<ReducedModel> {
  if (!takesWorker(options, () => true))
    return withCheckpoint("reduce", problem, options, (checkpoint) =>
      reduceHere(problem, options, undefined, checkpoint),
    );
  const { model } = await inTurn(options.signal, () => callWorker("reduce", problem, options));
  return openModel(model as Uint8Array);
}
