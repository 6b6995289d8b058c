import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import type { Browser } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { launchChromium, openPage } from "../../scripts/chromium.mjs";

const command = JSON.parse(readFileSync("package.json", "utf8")).bin.chronopde;

/** Runs the built command, which must succeed, and gives its JSON. */
export function chronopde(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [command, ...args, "--json"], { encoding: "utf8" });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

export const HOSTILE = `</title></script><!--<script>console.log(1)</script><img src="x" onerror="console.log(2)">&amp;`;

/** A function that opens a page. A test fails if its pages have logged anything, or asked for anything. */
export function pageOpener() {
  let browser: Browser;
  const opened = [];
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterEach(async () => {
    const pages = opened.splice(0);
    for (const { page } of pages) await page.close();
    expect(pages.flatMap(({ faults }) => faults)).toEqual([]);
  });
  afterAll(() => browser?.close());
  return async (path, options) => {
    opened.push(await openPage(browser, path, options));
    return opened.at(-1).page;
  };
}

/** The pixels of a canvas, as text to compare. */
export const picture = (canvas) => canvas.evaluate((element) => element.toDataURL());
