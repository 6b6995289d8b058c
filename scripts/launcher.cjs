#!/usr/bin/env node
// Starts the bundled command. V8 ignores a code cache that another version of it has made.
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const filename = join(__dirname, "bundle.js");
const cachedData = readFileSync(join(__dirname, "bundle.cache"));
new Script(readFileSync(filename, "latin1"), { filename, cachedData }).runInThisContext()(
  require,
  pathToFileURL(filename).href,
);
