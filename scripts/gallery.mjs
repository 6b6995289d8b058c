// Takes the screenshots of docs/pictures.md. It needs the build, and Chromium. Arguments choose among the pictures.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launchChromium, openPage, settle } from "./chromium.mjs";
import { root } from "./setup-shell.mjs";

/** @typedef {import("playwright-core").Page} Page */

const scratch = mkdtempSync(join(tmpdir(), "chronopde-"));

/** @param {string[]} args */
function chronopde(...args) {
  execFileSync(process.execPath, [join(root, "dist", "cli", "main.cjs"), ...args], { cwd: join(root, "examples") });
}

/**
 * The first section of a command's report, after some adjustments.
 * @param {string} command
 * @param {(page: Page) => Promise<unknown>} [adjust]
 * @returns {(name: string) => Promise<void>}
 */
function report(command, adjust) {
  return async (name) => {
    chronopde(...command.split(" "), "--out", `${join(scratch, name)}/`);
    const viewport = { width: command.startsWith("response") ? 920 : 560, height: 900 };
    const { page } = await openPage(browser, join(scratch, name, "report.html"), { viewport });
    await adjust?.(page);
    await settle(page);
    await page
      .locator("section:has(canvas)")
      .first()
      .screenshot({ path: pathOf(name) });
  };
}

/** @type {(name: string) => string} */
const pathOf = (name) => join(root, "docs", "pictures", `${name}.png`);

/** @type {(page: Page, name: string, stop: number) => Promise<void>} */
const slide = (page, name, stop) => page.getByRole("slider", { name, exact: true }).fill(String(stop));

/** @type {Record<string, (name: string) => Promise<void>>} */
const PICTURES = {
  async explorer(name) {
    const [model, html] = [join(scratch, "sink.rom"), join(scratch, "sink.html")];
    chronopde("reduce", "heat-sink.yaml", "--out", model);
    chronopde("explore", model, "--out", html);
    const { page } = await openPage(browser, html, { viewport: { width: 1300, height: 735 }, colorScheme: "dark" });
    await page.getByRole("button", { name: "Pin curves" }).click();
    await slide(page, "h", 150);
    await slide(page, "power", 170);
    await slide(page, "Time", 60);
    await page.getByLabel("Colours").selectOption("inferno");
    await page.getByLabel("Rescale each frame").check();
    await page.getByLabel("Error band").selectOption("× 10000");
    await page.mouse.move(0, 0);
    await settle(page);
    await page.screenshot({ path: pathOf(name) });
  },
  line: report("solve non-fourier-wall.yaml"),
  flow: report("solve heated-cavity.yaml --set domain.cells=20", (page) => page.getByLabel("Show").selectOption("T")),
  solid: report("solve helical-spring.yaml --set time.end=0.0056 --every 100"),
  reduction: report("reduce ring.yaml"),
  bode: report("response shaken-building.yaml --input ground"),
};

const browser = await launchChromium();
try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PICTURES))
    await PICTURES[name](name);
} finally {
  await browser.close();
  rmSync(scratch, { recursive: true });
}
