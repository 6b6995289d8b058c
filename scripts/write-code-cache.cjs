// Runs the bundled command with this script's arguments, and stores the code that V8 has compiled by the end of it.
const { readFileSync, writeFileSync } = require("node:fs");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const filename = "dist/cli/bundle.js";
const script = new Script(readFileSync(filename, "utf8"), { filename });
process.on("exit", () => writeFileSync("dist/cli/bundle.cache", script.createCachedData()));
script.runInThisContext()(require, pathToFileURL(filename).href);
