// Runs the bundled command with this script's arguments, and stores the code that V8 has compiled by the end of it.
// Each run adds to its bundle's cache.
const { existsSync, readFileSync, writeFileSync } = require("node:fs");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const name = process.argv[2] === "query" ? "query" : "bundle";
const [filename, cache] = [`dist/cli/${name}.js`, `dist/cli/${name}.cache`];
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });
process.on("exit", () => writeFileSync(cache, script.createCachedData()));
script.runInThisContext()(require, pathToFileURL(filename).href);
