// Runs the bundled command with this script's arguments, and stores the code that V8 has compiled by the end of it.
// Each run of one command adds to that command's cache.
const { existsSync, readFileSync, writeFileSync } = require("node:fs");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const filename = "dist/cli/bundle.js";
const cache = `dist/cli/${process.argv[2]}.cache`;
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });
process.on("exit", () => writeFileSync(cache, script.createCachedData()));
script.runInThisContext()(require, pathToFileURL(filename).href);
