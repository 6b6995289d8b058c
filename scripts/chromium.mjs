// Starts the system's Chromium, for the tests of the pages, their benchmark and the gallery.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { browser } from "./setup-system.mjs";

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** @returns {Promise<import("playwright-core").Browser>} */
export function launchChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = browser.programs.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHRONOPDE_BROWSER ?? candidates.find(existsSync);
  if (!executablePath) {
    throw new Error("Chromium is not on the PATH. Run `node scripts/setup.mjs tests`, or set CHRONOPDE_BROWSER.");
  }
  return chromium.launch({ executablePath, args: FLAGS });
}

/**
 * Waits until what a page has been asked to draw is drawn.
 * @param {import("playwright-core").Page} page
 */
export async function settle(page) {
  for (let frame = 0; frame < 3; frame++) await page.evaluate("new Promise(requestAnimationFrame)");
}

/**
 * Opens a file. `faults` collects its errors, its messages on the console and its requests for anything else.
 * @param {import("playwright-core").Browser} running
 * @param {string} path
 * @param {import("playwright-core").BrowserContextOptions} [options]
 * @returns {Promise<{ page: import("playwright-core").Page, faults: string[] }>}
 */
export async function openPage(running, path, options = {}) {
  const page = await running.newPage({ viewport: { width: 1280, height: 760 }, ...options });
  const url = pathToFileURL(path).href;
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack ?? error.message));
  page.on("console", (message) => faults.push(message.text()));
  page.on("request", (request) => request.url() === url || faults.push(`request for ${request.url()}`));
  await page.goto(url);
  await settle(page);
  return { page, faults };
}
