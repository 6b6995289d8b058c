import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, CommanderError } from "commander";
import { ChronopdeError } from "../support/errors.js";
import { packageFolder } from "../support/package-folder.js";
import { type CommandSpec, type CommonFlags, countOption, type Report } from "./command.js";
import { checkCommand } from "./commands/check.js";
import { convergeCommand } from "./commands/converge.js";
import { doctorCommand } from "./commands/doctor.js";
import { examplesCommand } from "./commands/examples.js";
import { exploreCommand } from "./commands/explore.js";
import { fitCommand } from "./commands/fit.js";
import { invertCommand } from "./commands/invert.js";
import { modesCommand } from "./commands/modes.js";
import { queryCommand } from "./commands/query.js";
import { reduceCommand } from "./commands/reduce.js";
import { reproduceCommand } from "./commands/reproduce.js";
import { responseCommand } from "./commands/response.js";
import { solveCommand } from "./commands/solve.js";
import { sweepCommand } from "./commands/sweep.js";
import { ProgressLine } from "./progress.js";
import { printable } from "./text.js";

const COMMANDS: readonly CommandSpec[] = [
  solveCommand,
  reduceCommand,
  queryCommand,
  checkCommand,
  exploreCommand,
  modesCommand,
  responseCommand,
  convergeCommand,
  invertCommand,
  fitCommand,
  sweepCommand,
  reproduceCommand,
  examplesCommand,
  doctorCommand,
];

const RUN_FAILED = 1;
const BAD_INPUT = 2;

function print(report: Report, asJson: boolean): void {
  for (const warning of report.warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
  if (!asJson) {
    const text = printable(report.text());
    if (text) process.stdout.write(`${text}\n`);
    return;
  }
  const { seconds, ...keys } = report.json();
  const object = JSON.stringify({
    ...keys,
    ...(report.failure && { failure: report.failure.message }),
    warnings: report.warnings,
    seconds: { ...(seconds as object), total: process.uptime() },
  });
  process.stdout.write(`${report.isJsonOpen ? object.slice(1) : object}\n`);
}

async function execute(spec: CommandSpec, args: readonly string[], flags: CommonFlags): Promise<void> {
  if (flags.threads !== undefined) (await import("../linalg/threads.js")).setThreads(flags.threads);
  const progress = new ProgressLine();
  const report = await spec.run(args, flags, { onProgress: progress.show }).finally(() => progress.clear());
  print(report, flags.json ?? false);
  if (report.failure) throw report.failure;
  if (report.failed) process.exitCode = RUN_FAILED;
}

function exampleText(examples: readonly string[]): string {
  return `\nExamples:\n${examples.map((example) => `  chronopde ${example}`).join("\n")}`;
}

function program(): Command {
  const { version, description } = JSON.parse(readFileSync(join(packageFolder(), "package.json"), "utf8"));
  const root = new Command("chronopde").description(description).version(version).exitOverride();
  root.addHelpText("after", exampleText(["examples ring", ...COMMANDS.slice(0, 4).map(({ examples }) => examples[0])]));
  for (const spec of COMMANDS) {
    const command = root.command(spec.usage).description(spec.summary).addHelpText("after", exampleText(spec.examples));
    for (const option of spec.options) command.addOption(option);
    command
      .addOption(countOption("--threads <count>", "how many cores to use (default: all that the scheduler allows)"))
      .option("--json", "print one JSON object")
      .action(() => execute(spec, command.args, command.opts()));
  }
  return root;
}

function exitStatusOf(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (error instanceof ChronopdeError) {
    process.stderr.write(`error: ${printable(error.message)}\n`);
    return error.code === "bad-input" ? BAD_INPUT : RUN_FAILED;
  }
  const isOutOfMemory =
    error instanceof RangeError && /allocation failed|Invalid (typed array|string) length/.test(error.message);
  const message = isOutOfMemory
    ? "the memory is exhausted\nUse fewer cells, a lower degree or fewer outputs."
    : `this is a fault in chronopde; please report it with the input\n${error instanceof Error ? error.stack : error}`;
  process.stderr.write(`error: ${printable(message)}\n`);
  return RUN_FAILED;
}

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as `head`, is no fault.
  if (error.code !== "EPIPE") process.stderr.write(`error: cannot write the results: ${error.message}\n`);
  process.exit(error.code === "EPIPE" ? 0 : RUN_FAILED);
});

program()
  .parseAsync()
  .catch((error: unknown) => {
    process.exitCode = exitStatusOf(error);
  });
