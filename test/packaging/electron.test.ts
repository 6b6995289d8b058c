// Electron itself is not run: a worker thread stands in for its utility process, and Chromium for its window.
import { once } from "node:events";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { build } from "esbuild";
import { afterAll, beforeAll, expect, it } from "vitest";
import { launchChromium } from "../../scripts/chromium.mjs";
import { openModel } from "../../src/query.js";

const app = mkdtempSync(join(tmpdir(), "chronopde-electron-"));
const service = join(app, "out", "service.mjs");

beforeAll(async () => {
  mkdirSync(join(app, "node_modules"));
  symlinkSync(resolve("."), join(app, "node_modules", "chronopde"));
  copyFileSync("examples/electron/index.html", join(app, "index.html"));
  const bundle = (name, options) =>
    build({ entryPoints: [`examples/electron/src/${name}.ts`], bundle: true, ...options });
  await bundle("service", { outfile: service, platform: "node", format: "esm", packages: "external" });
  await bundle("renderer", { outdir: join(app, "out"), nodePaths: [join(app, "node_modules")] });
});
afterAll(() => rmSync(app, { recursive: true, force: true }));

async function ask(definition) {
  const worker = new Worker(service, { execArgv: [] });
  worker.postMessage(definition);
  const [reply] = await once(worker, "message");
  await worker.terminate();
  return reply;
}

it("the example's window queries the model that its service has reduced", async () => {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    let bytes = new Uint8Array();
    await page.exposeFunction("reduceApart", async (definition) => {
      bytes = (await ask(definition)).model;
      return Buffer.from(bytes).toString("base64");
    });
    await page.addInitScript(`window.solver = { reduce: async (definition) =>
      ({ model: Uint8Array.from(atob(await reduceApart(definition)), (byte) => byte.charCodeAt(0)) }) }`);
    await page.goto(pathToFileURL(join(app, "index.html")).href);
    await page.locator("#conductivity").fill("0.4", { timeout: 100_000 });
    const { outputs } = openModel(bytes).query({ k: 0.4 });
    expect(await page.locator("#centre").textContent()).toBe(outputs.centre.at(-1).toPrecision(6));
  } finally {
    await browser.close();
  }
});

it("the example's service answers a bad problem with its message", async () => {
  expect((await ask({ equation: "dt(u) = lapp(u)" })).failure).toMatch(/lapp/);
});
