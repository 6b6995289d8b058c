// Runs its arguments as a command beside a Slurm of one node, whose key, settings and state are in a temporary folder.
// setup-slurm.mjs starts it, in namespaces of its own.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { networkInterfaces, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

if (process.ppid !== 1 || Object.keys(networkInterfaces()).length > 0) {
  console.error("This needs namespaces of its own. Run: npm run test:slurm");
  process.exit(1);
}

const folder = mkdtempSync(join(tmpdir(), "chronopde-slurm-"));
/** @param {string} name */
const at = (name) => join(folder, name);

// The limit of arrays is low, so that the tests pass it.
const settings = `ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=${at("munge.socket")}
StateSaveLocation=${at("state")}
SlurmdSpoolDir=${at("spool")}
SlurmctldPidFile=${at("slurmctld.pid")}
SlurmdPidFile=${at("slurmd.pid")}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=100
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
MaxArraySize=4
KillWait=2
ReturnToService=2
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=main Nodes=node Default=YES State=UP
PartitionName=other Nodes=node State=UP
`;

const inherited = Object.entries(process.env).filter(([name]) => !/^(SLURM|SBATCH|SQUEUE|SCANCEL|SINFO)_/.test(name));
const env = {
  ...Object.fromEntries(inherited),
  PATH: `/usr/bin:/usr/sbin:/bin:/sbin:${process.env.PATH}`,
  SLURM_CONF: at("slurm.conf"),
  CHRONOPDE_TEST_CLUSTER: folder,
};

/** @type {import("node:child_process").ChildProcess[]} */
const daemons = [];

/** @param {string[]} command */
function start([program, ...args]) {
  const log = openSync(at("daemons.log"), "a");
  daemons.push(spawn(program, args, { env, stdio: ["ignore", log, log] }));
}

/**
 * @param {string} what
 * @param {() => boolean} isReady
 */
async function waitFor(what, isReady) {
  for (const deadline = Date.now() + 60_000; !isReady(); await sleep(100)) {
    if (Date.now() < deadline && daemons.every(({ exitCode }) => exitCode === null)) continue;
    throw new Error(`${what} has not started:\n${readFileSync(at("daemons.log"), "utf8")}`);
  }
}

try {
  execFileSync("hostname", ["localhost"], { env });
  execFileSync("ip", ["link", "set", "lo", "up"], { env });
  // Slurm resolves names only for a family of which the machine has an address other than 127.0.0.1.
  execFileSync("ip", ["address", "add", "127.0.0.2/8", "dev", "lo"], { env });
  chmodSync(folder, 0o755);
  for (const name of ["state", "spool"]) mkdirSync(at(name));
  writeFileSync(at("munge.key"), randomBytes(128), { mode: 0o600 });
  writeFileSync(at("slurm.conf"), settings);
  writeFileSync(at("cgroup.conf"), "CgroupPlugin=cgroup/v1\n");

  const files = ["key", "pid", "seed"].map((kind) => `--${kind}-file=${at(`munge.${kind}`)}`);
  start(["munged", "--foreground", `--socket=${at("munge.socket")}`, ...files]);
  await waitFor("munge", () => existsSync(at("munge.socket")));
  start(["slurmctld", "-D"]);
  start(["slurmd", "-D", "-N", "node"]);
  const state = () => spawnSync("sinfo", ["--noheader", "--format=%T"], { env, encoding: "utf8" }).stdout.trim();
  await waitFor("Slurm", () => state() === "idle");

  const [program, ...args] = process.argv.slice(2);
  process.exitCode = spawnSync(program, args, { env, stdio: "inherit" }).status ?? 1;
} finally {
  const running = daemons.filter(({ exitCode, signalCode }) => exitCode === null && signalCode === null);
  await Promise.all(running.map((daemon) => daemon.kill("SIGKILL") && once(daemon, "exit")));
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
