import { existsSync } from "node:fs";
import { join } from "node:path";
import { ask, asRoot, attempt, isInstalled, root, run, SetupError } from "./setup-shell.mjs";
import { install } from "./setup-system.mjs";

/** Debian's packages, each with a file that shows it to be there. */
const PACKAGES = {
  munge: "/usr/sbin/munged",
  slurmctld: "/usr/sbin/slurmctld",
  slurmd: "/usr/sbin/slurmd",
  "slurm-client": "/usr/bin/sbatch",
  iproute2: "/bin/ip",
};
const SERVICES = ["munge", "slurmctld", "slurmd"];

/** Debian starts a service as it installs it, unless this program says no. */
const POLICY = "/usr/sbin/policy-rc.d";

function installSlurm() {
  const absent = Object.entries(PACKAGES).flatMap(([name, file]) => (existsSync(file) ? [] : [name]));
  if (absent.length === 0) return;
  if (!isInstalled("apt-get")) throw new SetupError(`the tests on Slurm need Debian's ${absent.join(", ")}.`);
  const hasPolicy = existsSync(POLICY);
  if (!hasPolicy) run(asRoot(["sh", "-c", `printf '#!/bin/sh\\nexit 101\\n' >${POLICY} && chmod 755 ${POLICY}`]));
  try {
    install([{ name: "Slurm", "apt-get": absent, dnf: [], brew: [] }]);
  } finally {
    if (!hasPolicy) run(asRoot(["rm", POLICY]));
  }
  // Nor are they to start with the machine.
  const services = SERVICES.filter((name) => absent.includes(name));
  if (services.length > 0 && isInstalled("systemctl")) ask(asRoot(["systemctl", "disable", ...services]));
}

/**
 * Runs the tests in namespaces of their own. That of the network keeps them from any other Slurm, and with that of the
 * processes every daemon and task ends when they do, however they end.
 * @param {string[]} filters
 */
export function testOnSlurm(filters) {
  if (process.platform !== "linux") throw new SetupError("the tests on Slurm need Linux.");
  installSlurm();
  const unshare = ["unshare", "--net", "--uts", "--pid", "--mount-proc", "--kill-child"];
  // The first process of the namespace inherits the orphans. A shell that waits reaps them, and Node would not.
  const reaper = ["sh", "-c", '"$@"; exit', "sh"];
  const cluster = [process.execPath, join(root, "scripts", "slurm-cluster.mjs")];
  const tests = [process.execPath, join(root, "node_modules", "vitest", "vitest.mjs"), "run", ...filters];
  if (!attempt(asRoot([...unshare, ...reaper, ...cluster, ...tests])))
    throw new SetupError("the tests on Slurm have failed.");
}
