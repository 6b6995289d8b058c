import { AXES } from "../expression/tree.js";

/** The components of the outward unit normal, which have a value on facets only. */
export const NORMALS = ["normal.x", "normal.y", "normal.z"] as const;

const REGION_PREFIX = "region:";

/** The symbol that is 1 in the cells of a region and 0 elsewhere. */
export const regionSymbol = (region: string): string => REGION_PREFIX + region;

/** The region whose symbol this is, if it is one. */
export function regionOf(name: string): string | undefined {
  return name.startsWith(REGION_PREFIX) ? name.slice(REGION_PREFIX.length) : undefined;
}

const ARRAY_SUFFIX = ":array";

/** The symbol of a known vector or matrix, which reads as its label. */
export const arraySymbol = (label: string, number: number): string => `${label}#${number}${ARRAY_SUFFIX}`;

const DIRAC_PREFIX = "dirac(";

/** The symbol of the unit load at a point, which reads as the user's call. */
export const diracSymbol = (point: readonly number[]): string => `${DIRAC_PREFIX}${point.join(", ")})`;

export const isDirac = (name: string): boolean => name.startsWith(DIRAC_PREFIX);

export const diracPoint = (name: string): number[] => name.slice(DIRAC_PREFIX.length, -1).split(",").map(Number);

/** Whether a symbol's value is given by the position, in the domain or in an array. */
export function isSpatial(name: string): boolean {
  if (name.endsWith(ARRAY_SUFFIX) || isDirac(name)) return true;
  return name.startsWith(REGION_PREFIX) || [...AXES, ...NORMALS].some((spatial) => spatial === name);
}
