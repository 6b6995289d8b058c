import { InvalidArgumentError, Option } from "commander";
import type { CheckpointOptions } from "../io/checkpoint.js";
import { InputError } from "../support/errors.js";
import type { Report } from "./command.js";
import { printable } from "./text.js";

export interface CheckpointFlags {
  readonly checkpoint?: string | false;
  readonly checkpointEvery?: number;
  readonly resume?: boolean;
}

export function checkpointOptions(usualPlace: string): Option[] {
  return [
    new Option("--checkpoint <file>", `save the run on an interval and on SIGINT or SIGTERM (default: ${usualPlace})`),
    new Option("--no-checkpoint", "save no checkpoints"),
    new Option("--checkpoint-every <seconds>", "the interval (default: 300)").argParser((text: string) => {
      if (text.trim() && Number(text) >= 0) return Number(text);
      throw new InvalidArgumentError("It must be a number, 0 or more.");
    }),
    new Option("--resume", "continue from the checkpoint, if there is one"),
  ];
}

const STATUSES = { SIGINT: 130, SIGTERM: 143 } as const;
type Signal = keyof typeof STATUSES;

/** Turns the first SIGINT or SIGTERM into an abort, once the run has something to save. Any other ends the process. */
export class Interruption {
  readonly options?: CheckpointOptions;
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;

  constructor({ checkpoint, checkpointEvery: every, resume }: CheckpointFlags, usualFile: string | undefined) {
    const file = checkpoint ?? usualFile;
    const isImplied = checkpoint === undefined && every === undefined && !resume;
    if (file === undefined || file === false) {
      if (every === undefined && !resume) return;
      throw new InputError(`${resume ? "--resume" : "--checkpoint-every"} needs a checkpoint`, {
        hint: file === false ? "Leave out --no-checkpoint." : "Add --checkpoint FILE, or --out FOLDER.",
      });
    }
    const onWarning = (message: string): void => void process.stderr.write(`warning: ${printable(message)}\n`);
    const onGuard = (): void => {
      for (const name of Object.keys(STATUSES)) process.on(name, this.stop);
    };
    this.options = { file, every, resume, isImplied, onWarning, onGuard };
  }

  private readonly stop = (name: Signal): void => {
    this.release();
    this.controller.abort(name);
  };

  release(): void {
    for (const name of Object.keys(STATUSES)) process.off(name, this.stop);
  }

  /** The report of a run that a signal has stopped. Any other error is thrown again. */
  report(error: unknown, isSaved: boolean | undefined): Report {
    if (!this.signal.aborted || error !== this.signal.reason) throw error;
    const name: Signal = this.signal.reason;
    const checkpoint = isSaved ? this.options?.file : undefined;
    process.exitCode = STATUSES[name];
    const advice = checkpoint
      ? `To continue from ${checkpoint}, run the same command with --resume.`
      : "There is no checkpoint to resume from.";
    return { warnings: [`Stopped by ${name}. ${advice}`], json: () => ({ stopped: name, checkpoint }), text: () => "" };
  }
}
