import { readFileSync } from "node:fs";
import { interpolateViridis } from "d3-scale-chromatic";
import { build } from "esbuild";
import { expect, it } from "vitest";
import { settle } from "../../scripts/chromium.mjs";
import { defineProblem, explorerHtml } from "../../src/index.js";
import { reduce } from "../../src/study/reduce.js";
import { digits } from "../../src/support/wording.js";
import { scratchFolder } from "../support/scratch.js";
import { chronopde, HOSTILE, pageOpener, picture } from "./pages.js";

const file = scratchFolder();
const open = pageOpener();
const ROD = "test/fixtures/models/rod-version-1.rom";
const heat = {
  equation: "dt(u) = k*lap(u) + 1",
  domain: { interval: [0, 1], cells: 8 },
  parameters: { k: [0.1, 1] },
  boundary: { rest: "u = 0" },
  time: { end: 1, steps: 8 },
  outputs: { average: "mean(u)" },
};

async function explore(definition, options, browserOptions) {
  const model = await reduce(defineProblem(definition), { tolerance: 1e-2, samples: 4, ...options });
  return { model, page: await open(file("page.html", await explorerHtml(model)), browserOptions) };
}

async function slide(page, name, stop) {
  await page.getByRole("slider", { name, exact: true }).fill(String(stop));
  await settle(page);
}

const row = (page, name) => page.locator("#values tr", { hasText: name }).locator("td").allTextContents();

it("shows what query prints, and pins and saves it", async () => {
  chronopde("explore", ROD, "--out", file("rod.html"));
  const page = await open(file("rod.html"));
  await page.getByRole("button", { name: "Pin curves" }).click();
  await slide(page, "k", 100);
  await page.getByRole("slider", { name: "h", exact: true }).press("End");
  await slide(page, "Time", 2);
  // The middle of a logarithmic slider is the geometric mean.
  expect(await page.getByLabel("k, value").inputValue()).toBe("0.3162");
  const { outputs, bounds } = chronopde("query", ROD, "--set", "k=0.3162", "--set", "h=5");
  expect(await row(page, "probe")).toEqual(["probe", digits(outputs.probe[2], 8), `± ${digits(bounds.probe[2], 2)}`]);
  expect(await page.locator("figure", { hasText: "probe ± bound" }).textContent()).toContain("pin 1");

  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Save CSV").click()]);
  const [header, ...rows] = readFileSync(await download.path(), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  expect(header.slice(0, 6)).toEqual(["curve", "k", "h", "t", "probe", "probe bound"]);
  expect(rows[2].slice(0, 3)).toEqual(["current", "0.3162", "5"]);
  expect(Number(rows[2][4])).toBeCloseTo(outputs.probe[2], 12);
  expect(rows.at(-1).slice(0, 3)).toEqual(["pin 1", "0.55", "2.5"]);

  const before = await row(page, "probe");
  await page.getByLabel("k, value").fill("7");
  await page.getByLabel("k, value").press("Enter");
  await settle(page);
  expect(await row(page, "probe")).toEqual(before);
  await page.getByRole("button", { name: "Play" }).click();
  await expect.poll(() => row(page, "probe"), { timeout: 20_000 }).not.toEqual(before);
});

it("fills the band between its two sides", async () => {
  chronopde("explore", ROD, "--out", file("rod.html"));
  const page = await open(file("rod.html"));
  const tinted = async (factor) => {
    await page.getByLabel("Error band").selectOption(`× ${factor}`);
    await settle(page);
    return page
      .locator(".charts canvas")
      .first()
      .evaluate((canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((value, i) => i % 4 === 3 && value === 0x40).length / (data.length / 4);
      });
  };
  expect(await tinted(1)).toBeLessThan(0.02);
  expect(await tinted(1000)).toBeGreaterThan(0.1);
});

it("colours a plane field by its scale, keeps names as text, and fits a narrow dark window", async () => {
  const square = {
    rectangle: [
      [0, 1],
      [0, 1],
    ],
    cells: 4,
  };
  const ramp = {
    ...heat,
    equation: "dt(u) = k*lap(u)",
    domain: square,
    boundary: { rest: "u = x" },
    initial: { u: "x" },
  };
  const narrow = { viewport: { width: 340, height: 700 }, colorScheme: "dark" };
  const { page } = await explore({ ...ramp, title: HOSTILE, outputs: { [HOSTILE]: "mean(u)" } }, {}, narrow);
  expect([await page.title(), await page.locator("h1").textContent()]).toEqual([HOSTILE, HOSTILE]);
  expect((await row(page, "script"))[0]).toBe(HOSTILE);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  const canvas = page.locator(".stage canvas");
  const { width } = await canvas.boundingBox();
  const x = Math.round(62 + 0.75 * (width - 82));
  const colour = await canvas.evaluate((element, x) => [...element.getContext("2d").getImageData(x, 60, 1, 1).data], x);
  for (const [k, hex] of interpolateViridis(0.75).match(/\w\w/g).entries())
    expect(Math.abs(colour[k] - Number.parseInt(hex, 16))).toBeLessThan(6);
  const dark = await picture(canvas);
  await page.getByRole("button", { name: "Light theme" }).click();
  expect(await picture(canvas)).not.toBe(dark);
});

it("deforms a solid, and turns it by the keyboard", async () => {
  const { page } = await explore({
    ...heat,
    equation: "dtt(u) = div(stress(u, k, k)) + [0, 0, -1]",
    unknowns: { u: "vector" },
    domain: {
      box: [
        [0, 2],
        [0, 1],
        [0, 1],
      ],
      cells: [2, 1, 1],
    },
    boundary: { left: "u = [0, 0, 0]" },
  });
  expect(await page.locator(".viewer figcaption").textContent()).toMatch(/Displaced by [\d.]+ × u/);
  const canvas = page.locator(".stage canvas");
  const after = async (key) => {
    await canvas.press(key);
    await settle(page);
    return picture(canvas);
  };
  expect(await after("ArrowLeft")).not.toBe(await after("Home"));
});

it.each([
  ["no fields", heat, { fields: false }, 0],
  [
    "no mesh",
    { ...heat, equation: "dt(u) = 1 - k*u", domain: undefined, boundary: undefined, outputs: { average: "u" } },
    {},
    0,
  ],
  ["no time", { ...heat, equation: "0 = k*lap(u) + 1", time: undefined }, {}, 1],
  ["a nonlinear equation", { ...heat, equation: "dt(u) = k*lap(u) + 1 - u^3" }, {}, 1],
  ["no steps", { ...heat, time: { end: 1, points: [0.5, 1], scheme: "contour" } }, {}, 1],
])("explores a model with %s", async (_, definition, options, viewers) => {
  const { model, page } = await explore(definition, options);
  await slide(page, "k", 0);
  const { outputs, certified } = model.query({ k: 0.1 });
  expect(Number((await row(page, "average"))[1])).toBeCloseTo(outputs.average.at(-1), 6);
  expect(await page.locator(".viewer").count()).toBe(viewers);
  expect(await page.locator(".charts figcaption").textContent()).toBe(`average ± ${certified ? "bound" : "estimate"}`);
  expect(await page.locator(".charts canvas").count()).toBe(1);
});

it("forbids the network, and carries the licences of what it bundles", async () => {
  chronopde("explore", ROD, "--out", file("rod.html"));
  const html = readFileSync(file("rod.html"), "utf8");
  expect(html).toMatch(/Content-Security-Policy" content="default-src 'none'; script-src 'sha256-[^']+';/);
  for (const name of ["uplot", "d3-scale-chromatic", "fflate"])
    expect(html).toContain(readFileSync(`node_modules/${name}/LICENSE`, "utf8").replaceAll("\r", "").trim());
});

it("runs chronopde/query as a user would bundle it", async () => {
  const options = { bundle: true, globalName: "chronopde", outfile: file("query.js") };
  await build({ ...options, stdin: { contents: 'export * from "chronopde/query"', resolveDir: "." } });
  const script = readFileSync(file("query.js"), "utf8");
  const page = await open(file("bare.html", `<!doctype html><meta charset="utf-8"><script>${script}</script>`));
  const probe = await page.evaluate(
    (bytes) => window.chronopde.openModel(new Uint8Array(bytes)).query({ k: 0.2 }).outputs.probe.at(-1),
    [...readFileSync(ROD)],
  );
  expect(probe).toBeCloseTo(chronopde("query", ROD, "--set", "k=0.2").outputs.probe.at(-1), 12);
});
