#!/usr/bin/env node
// Starts the bundled command. V8 ignores a code cache that another version of it has made.
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const name = process.argv[2] === "query" ? "query" : "bundle";
const filename = join(__dirname, `${name}.js`);
const cachedData = readFileSync(join(__dirname, `${name}.cache`));
new Script(readFileSync(filename, "latin1"), { filename, cachedData }).runInThisContext()(
  require,
  pathToFileURL(filename).href,
);
