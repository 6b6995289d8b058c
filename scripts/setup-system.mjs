import { asRoot, attempt, isInstalled, SetupError, say } from "./setup-shell.mjs";

/** @typedef {"apt-get" | "dnf" | "brew"} Manager */
/** @typedef {{ name: string, programs?: string[] } & Record<Manager, string[]>} Need Any one of `programs` meets it. */

/** @type {Manager[]} */
const managers = ["apt-get", "dnf", "brew"];

/** @type {Need[]} */
export const buildTools = [
  { name: "a C++ compiler", programs: ["g++", "clang++"], "apt-get": ["g++"], dnf: ["gcc-c++"], brew: ["gcc"] },
  { name: "make", programs: ["make", "ninja"], "apt-get": ["make"], dnf: ["make"], brew: ["ninja"] },
  { name: "CMake", programs: ["cmake"], "apt-get": ["cmake"], dnf: ["cmake"], brew: ["cmake"] },
];

/** @type {Need} */
export const formatter = {
  name: "clang-format",
  programs: ["clang-format"],
  "apt-get": ["clang-format"],
  dnf: ["clang-tools-extra"],
  brew: ["clang-format"],
};

/** @type {Need & { programs: string[] }} */
export const browser = {
  name: "Chromium, for the tests of the pages",
  programs: ["chromium", "chromium-browser", "google-chrome"],
  "apt-get": ["chromium", "fonts-dejavu-core"],
  dnf: ["chromium"],
  brew: ["chromium"],
};

/** @type {Need} */
export const sanitizers = {
  name: "GCC's sanitizers",
  "apt-get": ["g++"],
  dnf: ["gcc-c++", "libasan", "libubsan"],
  brew: ["gcc"],
};

/** @type {Need} */
export const libraries = {
  name: "OpenBLAS, LAPACKE or SuiteSparse",
  "apt-get": ["libopenblas-dev", "liblapacke-dev", "libsuitesparse-dev"],
  dnf: ["openblas-devel", "lapack-devel", "suitesparse-devel"],
  brew: ["openblas", "suite-sparse"],
};

/**
 * @param {Need[]} needs
 * @returns {Need[]}
 */
export function missing(needs) {
  return needs.filter(({ programs }) => !programs?.some(isInstalled));
}

/**
 * @param {Manager} manager
 * @returns {string[]}
 */
function asAdministrator(manager) {
  return manager === "brew" ? [manager] : asRoot([manager]);
}

/**
 * @param {Manager} manager
 * @param {Need[]} needs
 * @returns {string[]}
 */
function installCommand(manager, needs) {
  const options = { "apt-get": ["-y", "--no-install-recommends"], dnf: ["-y"], brew: [] }[manager];
  return [...asAdministrator(manager), "install", ...options, ...needs.flatMap((need) => need[manager])];
}

/**
 * The error that gives the user the command to run.
 * @param {Need[]} needs
 * @param {Need[]} [unchecked] needs that the command should meet as well
 * @returns {SetupError}
 */
export function lacking(needs, unchecked = []) {
  const found = managers.find(isInstalled);
  const commands = (found ? [found] : managers).map((manager) => installCommand(manager, [...needs, ...unchecked]));
  return new SetupError(
    [
      `this system lacks ${needs.map(({ name }) => name).join("; ")}.`,
      found ? "Run this, and then try again:" : "No known package manager was found. Run the equal of one of these:",
      ...commands.map((command) => `  ${command.join(" ")}`),
    ].join("\n"),
  );
}

let listsAreFresh = false;

/** @param {Need[]} needs */
export function install(needs) {
  if (needs.length === 0) return;
  const manager = managers.find(isInstalled);
  if (!manager) throw lacking(needs);
  say(`installing what is missing: ${needs.map(({ name }) => name).join("; ")}`);
  // One unreachable source fails the update, yet need not fail the installation.
  if (manager === "apt-get" && !listsAreFresh) listsAreFresh = attempt([...asAdministrator(manager), "update"]);
  if (!attempt(installCommand(manager, needs), { DEBIAN_FRONTEND: "noninteractive" })) throw lacking(needs);
}
