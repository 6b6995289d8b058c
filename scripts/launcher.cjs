#!/usr/bin/env node
// Starts the bundled command. V8 ignores a code cache that another version of it has made.
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const filename = join(__dirname, "bundle.js");
// A solve runs twice as much code, which the other commands should not have to read.
const cachedData = readFileSync(join(__dirname, process.argv[2] === "solve" ? "solve.cache" : "query.cache"));
new Script(readFileSync(filename, "latin1"), { filename, cachedData }).runInThisContext()(
  require,
  pathToFileURL(filename).href,
);
