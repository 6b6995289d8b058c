import { launchChromium, openPage } from "../../scripts/chromium.mjs";
import { chronopde, finalOutput } from "../support/chronopde.js";
import { measure, scratchFile } from "../support/process.js";
import { blockProblem, smallCells } from "../support/thermal-block.js";
import { agreement, spread, type Workload } from "../support/workload.js";

const movesPerRepeat = 20;
const names = ["k1", "k2", "k3", "k4"];

/** Runs in the page: from the slider's event until the frame with the new field, curves and values has been painted. */
const move = (name: string, stop: number): string => `new Promise((resolve) => {
  const slider = document.querySelector('[aria-label="${name}"]');
  const start = performance.now();
  slider.value = ${stop};
  slider.dispatchEvent(new Event("input"));
  requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
})`;

export const workload: Workload = {
  description: "a move of a slider in the explorer of the thermal block, in Chromium without a GPU",
  async run({ repeats, quick }) {
    const [model, html] = [scratchFile("explored.rom"), scratchFile("explorer.html")];
    measure(chronopde(["reduce", blockProblem, "--out", model], quick ? { "domain.cells": smallCells } : {}));
    measure(chronopde(["explore", model, "--out", html]));
    const browser = await launchChromium();
    try {
      const { page, faults } = await openPage(browser, html);
      const milliseconds: number[] = [];
      for (let k = 0; k < movesPerRepeat * repeats; k++)
        milliseconds.push(await page.evaluate<number>(move(names[k % names.length], (37 * k + 11) % 200)));
      const point: Record<string, number> = {};
      for (const name of names) point[name] = Number(await page.getByLabel(`${name}, value`).inputValue());
      const shown = Number(await page.locator("#values tr", { hasText: "average" }).locator("td").nth(1).textContent());
      const queried = finalOutput(measure(chronopde(["query", model, "--json"], point)), "average");
      const seconds = spread(milliseconds.map((time) => time / 1000));
      return {
        measurements: [{ name: "slider to painted frame", repeats: milliseconds.length, seconds }],
        figures: [{ name: "milliseconds for a move", value: spread(milliseconds), target: { atMost: 50 } }],
        checks: [
          agreement("the page shows what query prints", [[shown, queried]], 1e-7),
          { name: "no error and no request", holds: faults.length === 0, detail: faults.join("; ") || "none" },
        ],
      };
    } finally {
      await browser.close();
    }
  },
};
