import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { Argument, InvalidArgumentError, program } from "commander";
import { cacheFolder } from "./support/cache.js";
import { benchFile, builtCommand } from "./support/chronopde.js";
import { describeHardware } from "./support/hardware.js";
import { peerVersions } from "./support/peers.js";
import { formatFindings, isMet } from "./support/print.js";
import { canMeasureMemory } from "./support/process.js";
import type { Findings, Settings, Workload } from "./support/workload.js";

const workloadNames = readdirSync(benchFile("workloads")).map((file) => basename(file, ".ts"));

function parseRepeats(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number, 1 or more.");
  return Number(text);
}

function save(path: string, record: object): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `${JSON.stringify(record, null, 2)}\n`);
  } catch (error) {
    program.error(`The figures cannot be saved (${(error as Error).message}). Choose another file with --out.`);
  }
}

/** A workload that breaks is a failed check, so that the others still run. */
async function runWorkload(name: string, settings: Settings): Promise<Findings> {
  const { workload } = (await import(`./workloads/${name}.js`)) as { workload: Workload };
  console.log(`\n${name}: ${workload.description}`);
  try {
    const findings = await workload.run(settings);
    if (!settings.quick) return findings;
    return { ...findings, figures: findings.figures.map(({ name, value }) => ({ name, value })) };
  } catch (error) {
    const detail = error instanceof Error ? error.message : String(error);
    return { measurements: [], figures: [], checks: [{ name: "the workload runs", holds: false, detail }] };
  }
}

async function main(chosen: string[], options: { repeats?: number; quick?: boolean; out: string }): Promise<void> {
  if (!existsSync(builtCommand)) program.error(`${builtCommand} is missing. Run: npm run setup`);
  if (!canMeasureMemory()) program.error("GNU time, which measures the memory, is missing. Run: npm run bench:install");
  const quick = options.quick ?? false;
  const settings = { quick, repeats: options.repeats ?? (quick ? 1 : 3) };
  const hardware = describeHardware();
  const peers = peerVersions();
  console.log(`${hardware.processor}, ${hardware.cores} cores, ${hardware.gigabytes} GB, ${hardware.system}`);
  console.log(`Node ${hardware.node}, load average ${hardware.loadAverage.toFixed(2)}`);
  const versions = Object.entries(peers).map(([name, version]) => `${name} ${version ?? "(not installed)"}`);
  console.log(versions.join(", "));
  console.log(quick ? "Quick run: sizes are reduced, so no target applies." : "Medians, with the range over repeats.");

  const workloads: Record<string, Findings> = {};
  const record = { date: new Date().toISOString(), hardware, peers, settings, workloads };
  // Saving first shows a bad path before the long wait.
  save(options.out, record);
  for (const name of chosen.length > 0 ? chosen : workloadNames) {
    workloads[name] = await runWorkload(name, settings);
    console.log(`\n${formatFindings(workloads[name])}`);
    save(options.out, record);
  }

  const verdicts = Object.values(workloads).flatMap(({ figures }) => figures.flatMap((figure) => isMet(figure) ?? []));
  if (verdicts.length > 0) console.log(`\n${verdicts.filter(Boolean).length} of ${verdicts.length} targets met.`);
  console.log(`\nThe figures are in ${options.out}`);
  const failed = Object.keys(workloads).filter((name) => workloads[name].checks.some(({ holds }) => !holds));
  if (failed.length > 0) program.error(`Checks failed in: ${failed.join(", ")}`);
}

await program
  .name("npm run bench --")
  .description("Times chronopde beside every installed peer. Fails if answers disagree, but not for a missed target.")
  .addArgument(new Argument("[workload...]", "all of them by default").choices(workloadNames))
  .option("--repeats <count>", "runs of each side (default: 3, or 1 with --quick)", parseRepeats)
  .option("--quick", "use small sizes, to see that everything runs and agrees")
  .option("--out <file>", "where the figures go, as JSON", join(cacheFolder, "results.json"))
  .action(main)
  .parseAsync();
