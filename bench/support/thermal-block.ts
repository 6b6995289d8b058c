import { benchFile, chronopde } from "./chronopde.js";
import { type Point, randomPoints } from "./points.js";
import { measure, scratchFile } from "./process.js";

export const blockProblem: string = benchFile("problems/thermal-block.yaml");

export const smallCells = 32;

export function blockPoints(count: number): Point[] {
  return randomPoints(["k1", "k2", "k3", "k4"], [0.1, 1], count);
}

/** Reduces the thermal block on a coarse grid, for workloads that only query. Returns the model's path. */
export function buildSmallModel(): string {
  const model = scratchFile("small.rom");
  measure(chronopde(["reduce", blockProblem, "--out", model], { "domain.cells": smallCells }));
  return model;
}
