import { readdirSync, readFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { settle } from "../../scripts/chromium.mjs";
import { unpack } from "../../src/report/packing.js";
import { scratchFolder } from "../support/scratch.js";
import { chronopde, HOSTILE, pageOpener, picture } from "./pages.js";

const file = scratchFolder();
const open = pageOpener();
const problem = file(
  "rod.yaml",
  JSON.stringify({
    title: HOSTILE,
    equation: "dt(u) = k*lap(u) + q",
    domain: { interval: [0, 1], cells: 8 },
    parameters: { k: [0.1, 1] },
    define: { q: "sin(3*t)" },
    boundary: { rest: "u = 0" },
    initial: { u: "x*(1 - x)^2" },
    time: { end: 0.1, steps: 8 },
    outputs: { probe: "u(0.5)" },
  }),
);
const model = file("reduce/rod.rom");
let reduction: { modes: number; tolerance: number };
beforeAll(() => {
  reduction = chronopde("reduce", problem, "--out", `${file("reduce")}/`);
});

/** Opens a report, sees that all its charts are drawn, and gives their data by their titles. */
async function report(folder) {
  const page = await open(file(`${folder}/report.html`));
  const { sections } = unpack(await page.locator("#data").textContent());
  const blocks = sections.flatMap((section) => section.blocks);
  const charts = blocks.filter(({ kind }) => kind === "chart");
  const films = blocks.filter(({ kind }) => kind === "film");
  expect(await page.locator("h1").textContent()).toBe(HOSTILE);
  expect(await page.locator("canvas").count()).toBe(charts.length + films.length);
  return { page, films, curves: (title) => charts.find((chart) => chart.title.startsWith(title)).curves };
}

const run = (command, ...args) => chronopde(command, ...args, "--out", file(command));

it("reports a solve", async () => {
  const { outputs } = run("solve", problem);
  const { page, films, curves } = await report("solve");
  expect([...curves("probe")[0].y]).toEqual(outputs.probe);
  expect(films[0].frames.map(([u]) => u[4])).toEqual(outputs.probe.map((value) => expect.closeTo(value, 4)));
  expect(await page.locator("pre").first().textContent()).toContain("dt(u) = k*lap(u) + q");
  const last = await picture(page.locator(".film canvas"));
  await page.getByRole("slider", { name: "Time" }).press("Home");
  await settle(page);
  expect(await picture(page.locator(".film canvas"))).not.toBe(last);
});

it("reports a reduction in a folder, and writes only the model to a file", async () => {
  const [decay, chosen] = (await report("reduce")).curves("The bound against the modes");
  expect(chosen.x[0]).toBe(reduction.modes);
  expect(chosen.y[0]).toBeLessThanOrEqual(reduction.tolerance);
  expect(decay.y[0]).toBeGreaterThan(10 * reduction.tolerance);
  chronopde("reduce", problem, "--out", file("alone/rod"));
  expect(readdirSync(file("alone"))).toEqual(["rod"]);
});

it("reports a check", async () => {
  const { error, bound } = run("check", problem, model, "--samples", "3");
  const [{ x, y }] = (await report("check")).curves("The bound against the true error");
  expect([x.length, Math.max(...x), Math.max(...y)]).toEqual([3, error, bound]);
});

it("reports slopes", async () => {
  const { quantities } = run("converge", problem);
  const { errors, orders } = quantities.find(({ name, measure }) => name === "probe" && measure === "last");
  const [measured, slope] = (await report("converge")).curves("probe:");
  expect([[...measured.y], slope.label]).toEqual([errors, `slope ${orders.at(-1).toFixed(2)}`]);
});

it("reports the shapes of modes", async () => {
  run("modes", problem, "--count", "3");
  const [{ surface, frames }] = (await report("modes")).films;
  expect(frames).toHaveLength(3);
  const [u] = frames[1];
  expect(Array.from(u, (value) => value / u[2])).toEqual(
    Array.from(surface.points, (x) => expect.closeTo(Math.sin(2 * Math.PI * x), 3)),
  );
});

it("reports a sweep", async () => {
  const { points } = run("sweep", problem, "--grid", "k=0.1,0.5,1", "--workers", "1");
  const [{ x, y }] = (await report("sweep")).curves("probe");
  expect([[...x], [...y]]).toEqual([[0.1, 0.5, 1], points.map(({ outputs }) => outputs.probe[0])]);
});

it("reports a Bode plot", async () => {
  const { amplitude, phase } = run("response", problem, "--count", "30").outputs.probe;
  const { curves } = await report("response");
  expect([...curves("probe: amplitude")[0].y]).toEqual(amplitude);
  expect(curves("probe: phase")[0].y[29]).toBeCloseTo((180 / Math.PI) * phase[29], 10);
});

it("reports an inversion", async () => {
  const { residuals } = run("invert", problem, "--set", "inverse.iterations=3");
  const { films, curves } = await report("invert");
  expect([...curves("The residual")[0].y]).toEqual(residuals);
  expect(films.map(({ labels }) => labels[0]).slice(0, 2)).toEqual(["The data, at t = 0.1", "The result, at t = 0"]);
});

it("reports a fit", async () => {
  const { times, outputs } = chronopde("query", model, "--set", "k=0.3");
  const data = file("measured.csv", `t,probe\n${times.map((t, k) => `${t},${outputs.probe[k]}\n`).join("")}`);
  run("fit", model, "--data", data);
  const { curves } = await report("fit");
  expect([...curves("probe")[0].y]).toEqual(outputs.probe);
  expect(Math.max(...curves("probe: residuals")[0].y.map(Math.abs))).toBeLessThan(1e-6);
  expect(readFileSync(file("fit/report.html")).length).toBeLessThan(2e5);
});
