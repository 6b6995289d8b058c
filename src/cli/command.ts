import { InvalidArgumentError, Option } from "commander";
import type { RunControl } from "../support/progress.js";

/** What a command found. One of `json` and `text` is printed, unless the command has streamed its results itself. */
export interface Report {
  readonly warnings: readonly string[];
  json(): Record<string, unknown>;
  text(): string;
  /** The start of the JSON object has been printed, up to a comma. */
  readonly isJsonOpen?: boolean;
  /** A run that ended, with a result that must not be relied on. */
  readonly failed?: boolean;
  /** What stopped the run, of which this reports the results so far. */
  readonly failure?: Error;
}

export interface CommonFlags {
  readonly json?: boolean;
  readonly threads?: number;
  /** NAME=VALUE, in the order given. */
  readonly set?: readonly string[];
}

/** Commands import what they need inside `run`, so that starting one does not load the others. */
export interface CommandSpec<Flags = object> {
  /** With the arguments, as in `solve <file>`. */
  readonly usage: string;
  readonly summary: string;
  readonly options: readonly Option[];
  readonly examples: readonly string[];
  run(args: readonly string[], flags: Flags & CommonFlags, control: RunControl): Promise<Report>;
}

export function setOption(description = "set a parameter, a definition, or a key by its path; repeatable"): Option {
  return new Option("--set <NAME=VALUE>", description).argParser((text: string, earlier: string[] = []) => {
    if (!/^[^=]+=/.test(text)) throw new InvalidArgumentError("Write it as NAME=VALUE, such as time.steps=400.");
    return [...earlier, text];
  });
}

export function countOption(flags: string, description: string, least = 1): Option {
  return new Option(flags, description).argParser((text: string) => {
    const count = Number(text);
    if (text.trim() && Number.isSafeInteger(count) && count >= least) return count;
    throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
  });
}

export function splitSetting(setting: string): [name: string, value: string] {
  const mark = setting.indexOf("=");
  return [setting.slice(0, mark).trim(), setting.slice(mark + 1).trim()];
}
