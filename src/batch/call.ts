import { once } from "node:events";
import type { MessagePort } from "node:worker_threads";
import type { Problem, Recipe } from "../equation/problem.js";
import type { Mesh } from "../geometry/mesh.js";
import { type CheckpointOptions, withCheckpoint } from "../io/checkpoint.js";
import { type StopFlag, watchStopFlag } from "../linalg/threads.js";
import type { Field, Fields } from "../space/fields.js";
import { reduce } from "../study/reduce.js";
import { IncompleteRunError, type Snapshot, type Solution, solve } from "../study/solve.js";
import type { Progress } from "../support/progress.js";
import { buffersOf, type Fault, faultOf, problemOf } from "./crossing.js";

/** A call of `solve` or `reduce`, for a worker thread to make. */
export interface Call {
  readonly name: "solve" | "reduce";
  /** The same for all calls with one problem. */
  readonly problemKey: number;
  readonly recipe: Recipe;
  readonly warnings: readonly string[];
  readonly options: object;
  readonly wantsProgress: boolean;
  readonly wantsSnapshots: boolean;
  readonly port: MessagePort;
  readonly stopFlag: StopFlag;
  /** Any message on `halt` asks the run to save itself and stop. */
  readonly checkpoint?: Pick<CheckpointOptions, "file" | "every" | "resume"> & { readonly halt: MessagePort };
}

/** What `fields()` gave. The mesh is left out if it is the last one again. */
export type Drawing = { readonly mesh?: Mesh; readonly fields: readonly Field[] } | { readonly fault: Fault };

export interface Ending {
  readonly solution?: Omit<Solution, "fields"> & { readonly drawing: Drawing };
  readonly model?: Uint8Array;
  readonly fault?: Fault;
}

/** What the worker tells the caller. After a snapshot it waits for any answer. */
export interface News {
  readonly progress: readonly Progress[];
  readonly snapshot?: Omit<Snapshot, "fields"> & { readonly drawing: Drawing };
  readonly ending?: Ending;
  readonly warning?: string;
  /** From now on, the run has something to save. */
  readonly isGuarded?: boolean;
}

/** Quick steps report in bundles, lest they flood the caller's event loop. */
const MILLISECONDS_BETWEEN_NEWS = 2;

class Reporter {
  private progress: Progress[] = [];
  private last = { time: 0, stage: "" };
  private mesh?: Mesh;

  constructor(private readonly port: MessagePort) {}

  /** Arrays are copied here and handed over, so that the caller's thread copies nothing. */
  send(news: Omit<News, "progress">): void {
    const copy = structuredClone(news);
    this.port.postMessage({ ...copy, progress: this.progress }, [...buffersOf(copy)]);
    this.progress = [];
  }

  readonly onProgress = (progress: Progress): void => {
    this.progress.push(progress);
    const now = { time: performance.now(), stage: progress.stage };
    if (now.stage === this.last.stage && now.time - this.last.time < MILLISECONDS_BETWEEN_NEWS) return;
    this.last = now;
    this.send({});
  };

  readonly onSnapshot = async ({ fields, ...snapshot }: Snapshot): Promise<void> => {
    this.send({ snapshot: { ...snapshot, drawing: this.draw(fields) } });
    await once(this.port, "message");
  };

  drawn({ fields, ...solution }: Solution): Ending["solution"] {
    return { ...solution, drawing: this.draw(fields) };
  }

  private draw(source: () => Fields): Drawing {
    try {
      const { mesh, fields } = source();
      const isNew = mesh !== this.mesh;
      this.mesh = mesh;
      return { mesh: isNew ? mesh : undefined, fields };
    } catch (error) {
      return { fault: faultOf(error) };
    }
  }
}

/** A server asks for one problem again and again. */
let latest: { key: number; problem: Problem } | undefined;

function checkpointing(
  { checkpoint }: Call,
  reporter: Reporter,
): { checkpoint?: CheckpointOptions; signal?: AbortSignal } {
  if (!checkpoint) return {};
  const { halt, ...options } = checkpoint;
  const controller = new AbortController();
  halt.once("message", () => controller.abort());
  const onWarning = (warning: string): void => reporter.send({ warning });
  const onGuard = (): void => reporter.send({ isGuarded: true });
  return { checkpoint: { ...options, onWarning, onGuard }, signal: controller.signal };
}

async function endingOf(call: Call, reporter: Reporter): Promise<Ending> {
  try {
    watchStopFlag(call.stopFlag);
    if (latest?.key !== call.problemKey) {
      latest = { key: call.problemKey, problem: Object.assign(problemOf(call.recipe), { warnings: call.warnings }) };
    }
    const { problem } = latest;
    const options = {
      ...call.options,
      ...checkpointing(call, reporter),
      onProgress: call.wantsProgress ? reporter.onProgress : undefined,
    };
    if (call.name === "reduce") {
      const model = await withCheckpoint("reduce", problem, options, (kept) =>
        reduce(problem, options, undefined, kept),
      );
      return { model: model.toBytes() };
    }
    const onSnapshot = call.wantsSnapshots ? reporter.onSnapshot : undefined;
    const solution = await withCheckpoint("solve", problem, options, (kept) =>
      solve(problem, { ...options, onSnapshot }, kept),
    );
    return { solution: reporter.drawn(solution) };
  } catch (error) {
    const solution = error instanceof IncompleteRunError ? reporter.drawn(error.solution) : undefined;
    return { fault: faultOf(error), solution };
  }
}

export async function runCall(call: Call): Promise<void> {
  const reporter = new Reporter(call.port);
  reporter.send({ ending: await endingOf(call, reporter) });
}
