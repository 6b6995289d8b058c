// The main job on a shipped example: solve, reduce, query and check.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

const command = JSON.parse(readFileSync("package.json", "utf8")).bin.chronopde;
const [problem, model] = ["examples/heat-sink.yaml", "out/heat-sink.rom"];

const steps = [
  ["solve", problem, "--out", "out/heat-sink", "--every", "10"],
  ["reduce", problem, "--out", model],
  ["query", model, "--set", "power=45", "--set", "h=80"],
  ["check", problem, model, "--samples", "5"],
];

try {
  for (const step of steps) {
    console.log(`\n$ chronopde ${step.join(" ")}\n`);
    execFileSync(process.execPath, [command, ...step], { stdio: "inherit" });
  }
  console.log("\nOpen out/heat-sink/fields.pvd in ParaView, or go on with: npx chronopde --help");
} catch {
  // The command has said what went wrong.
  process.exitCode = 1;
}
