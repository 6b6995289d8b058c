import { createHash } from "node:crypto";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { bindParameters } from "../model/parameters.js";
import { ChronopdeError, InputError } from "../support/errors.js";
import type { Checkpoint, Part } from "../support/keeper.js";
import type { RunControl } from "../support/progress.js";
import { isCheckpoint, readCheckpoint, writeCheckpoint } from "./checkpoint-format.js";
import { checkNotAnInput, isDraft, PendingFile } from "./files.js";

export interface CheckpointOptions {
  /** Written on an interval and on an abort, and removed when the run has finished. */
  file: string;
  /** Seconds between checkpoints. Default: 300. */
  every?: number;
  /** Continues from the file, if it is there. */
  resume?: boolean;
  /** Hears at once of a checkpoint that cannot be written, and the like. Default: `process.emitWarning`. */
  onWarning?: (message: string) => void;
  /** @internal Called once the run has something to save, from when on it should be stopped gently. */
  onGuard?: () => void;
  /** @internal True if nobody has asked for checkpoints, and so nobody misses them. */
  isImplied?: boolean;
}

const USUAL_INTERVAL = 300;

const digest = (data: string | Uint8Array): string => createHash("sha256").update(data).digest("hex");

const inOrder = (record: object): string =>
  JSON.stringify(
    Object.entries(record)
      .filter(([, value]) => value !== undefined && typeof value !== "function")
      .sort(([a], [b]) => (a < b ? -1 : 1)),
  );

const DIFFERENCES = {
  command: "another command",
  problem: "a different problem, or other settings of it",
  files: "a problem with other data files",
  options: "a run with other parameters or options",
};

type Command = "solve" | "reduce";
type RunOptions = RunControl & { parameters?: Bindings };

/** What decides the result. Where the files lie does not, and neither does a title. */
function identityOf(command: Command, problem: Problem, options: RunOptions): Record<keyof typeof DIFFERENCES, string> {
  const { definition, contents } = problem.recipe;
  const isSolve = command === "solve";
  const settings = { ...options, signal: undefined, thread: undefined, fields: undefined, checkpoint: undefined };
  return {
    command,
    problem: digest(inOrder({ ...definition, title: undefined, ...(isSolve && { reduce: undefined }) })),
    files: digest([...contents.values()].map(digest).sort().join()),
    options: inOrder(isSolve ? bindParameters(problem.parameters, options.parameters) : settings),
  };
}

/** The checkpoints of one run, each replacing the last. */
export class CheckpointFile implements Checkpoint {
  readonly isResumed: boolean;
  /** Whether the file holds this run, at whatever stage. */
  isSaved: boolean;
  private readonly describers = new Map<string, () => Part<ArrayLike<number>>>();
  /** What was read, until its part has registered. */
  private readonly unclaimed = new Map<string, Part>();
  private readonly identity: () => Record<string, string>;
  private readonly interval: number;
  private due: number;
  private isGuarding = false;
  private isForgone = false;

  constructor(
    command: Command,
    problem: Problem,
    private readonly control: RunOptions,
    private readonly options: CheckpointOptions,
  ) {
    const { file, every = USUAL_INTERVAL, resume } = options;
    if (typeof file !== "string" || !file) throw new InputError('a checkpoint needs the name of a "file"');
    if (!(typeof every === "number" && every >= 0))
      throw new InputError(`the seconds between checkpoints must be 0 or more, not ${every}`);
    this.identity = () => identityOf(command, problem, control);
    this.interval = 1000 * every;
    this.due = performance.now() + this.interval;
    checkNotAnInput(file, problem.files);
    new PendingFile(file).discard();
    const exists = existsSync(file);
    if (exists && !isCheckpoint(file))
      throw new InputError(`${file} is not a checkpoint`, { hint: "Name another file." });
    this.isResumed = this.isSaved = exists && Boolean(resume);
    if (this.isResumed) this.read();
    else if (resume) this.warn(`There is no checkpoint ${file}, so the run starts from the beginning.`);
    else if (exists)
      this.warn(`The run starts afresh, and will replace the checkpoint ${file} in place of resuming it.`);
    this.removeDrafts();
  }

  keep(name: string, describe: () => Part<ArrayLike<number>>): Part | undefined {
    if (this.describers.has(name)) throw new Error(`two parts of a run are called ${name}`);
    this.describers.set(name, describe);
    const part = this.unclaimed.get(name);
    this.unclaimed.delete(name);
    return part;
  }

  has(name: string): boolean {
    return this.describers.has(name) || this.unclaimed.has(name);
  }

  forgo(): void {
    if (this.isResumed)
      throw new InputError(`this run cannot continue from ${this.options.file}`, { hint: "Start afresh." });
    if (!this.isForgone && !this.options.isImplied)
      this.warn(
        "This kind of run cannot continue from the middle. It writes no checkpoint, and resuming begins it again.",
      );
    this.isForgone = true;
  }

  offer(): boolean {
    if (this.isForgone) return false;
    if (!this.isGuarding) this.options.onGuard?.();
    this.isGuarding = true;
    return (this.control.signal?.aborted || performance.now() >= this.due) && this.save();
  }

  /** For when the results are safe. */
  remove(): void {
    // Whatever else has taken the name by now, such as a result, is not ours to remove.
    if (existsSync(this.options.file) && isCheckpoint(this.options.file)) rmSync(this.options.file);
  }

  private warn(message: string): void {
    (this.options.onWarning ?? process.emitWarning)(message);
  }

  private read(): void {
    const { file } = this.options;
    const [{ identity, parts }, own] = [readCheckpoint(file), this.identity()];
    for (const [topic, what] of Object.entries(DIFFERENCES)) {
      if (identity[topic] === own[topic]) continue;
      throw new InputError(`the checkpoint ${file} is of ${what}`, {
        hint: "Resume with the input of the run that wrote it, or start afresh.",
      });
    }
    for (const [name, part] of parts) this.unclaimed.set(name, part);
  }

  /** Those that a run leaves if it is killed while it writes. */
  private removeDrafts(): void {
    const [folder, prefix] = [dirname(this.options.file), `.${basename(this.options.file)}.`];
    for (const name of readdirSync(folder)) {
      const isOwn = name.startsWith(prefix) && name.slice(prefix.length).split(".").length === 2;
      if (isOwn && isDraft(name)) rmSync(join(folder, name), { force: true });
    }
  }

  private save(): boolean {
    const parts = new Map<string, Part<ArrayLike<number>>>(this.unclaimed);
    for (const [name, describe] of this.describers) parts.set(name, describe());
    try {
      writeCheckpoint(this.options.file, { identity: this.identity(), parts });
      this.isSaved = true;
      return true;
    } catch (error) {
      if (!(error instanceof ChronopdeError)) throw error;
      this.warn(`No new checkpoint: ${error.reason}.${this.isSaved ? " The last one stays." : ""}`);
      return false;
    } finally {
      this.due = performance.now() + this.interval;
    }
  }
}

/** Does the work of a command, with checkpoints if there are options for them. */
export async function withCheckpoint<Result>(
  command: Command,
  problem: Problem,
  options: RunOptions & { checkpoint?: CheckpointOptions },
  work: (checkpoint?: Checkpoint) => Promise<Result>,
): Promise<Result> {
  const checkpoint = options.checkpoint && new CheckpointFile(command, problem, options, options.checkpoint);
  const result = await work(checkpoint);
  checkpoint?.remove();
  return result;
}
