import { InputError } from "../support/errors.js";
import type { Mesh } from "./mesh.js";

/** The mesh with every coordinate multiplied by `factor`: 0.001 turns millimetres into metres. */
export function scale(mesh: Mesh, factor: number): Mesh {
  if (!(factor >= 1e-30 && factor <= 1e30)) {
    throw new InputError(`the scale must be a positive number from 1e-30 to 1e30, not ${factor}`, {
      hint: "It multiplies every coordinate: 0.001 turns millimetres into metres.",
    });
  }
  const times = (coordinates: Float64Array): Float64Array => coordinates.map((x) => x * factor);
  const { gridLines, spans } = mesh;
  return {
    ...mesh,
    points: times(mesh.points),
    ...(gridLines && { gridLines: gridLines.map(times) }),
    ...(spans && {
      spans: { ...spans, patches: spans.patches.map((patch) => ({ ...patch, net: patch.net.map(times) })) },
    }),
  };
}
