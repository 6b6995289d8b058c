import { InputError, type Place } from "../../support/errors.js";
import type { CellShape } from "../mesh.js";
import { referenceCells } from "../reference-cell.js";

export type ElementShape = CellShape | "point";

/** Elements of one kind, as a file lists them. */
export interface ElementList {
  readonly shape: ElementShape;
  /** Points for each element: a complete set of order 1 or 2, or the 8 or 20 that leave out faces and centre. */
  readonly width: number;
  /** Positions in `RawMesh.points`, in VTK's order. */
  readonly nodes: Int32Array;
  /** For each element, its entry in `RawMesh.memberships`. */
  readonly membership: Int32Array;
  /** What the file calls an element, and where it stands. */
  identify(index: number): { name: string; place: Place };
}

/** What a reader finds in a file, whatever its format: cells, facets and other elements, not yet checked. */
export interface RawMesh {
  /** Three coordinates for each point. */
  readonly points: Float64Array;
  readonly elements: readonly ElementList[];
  /** Each entry holds the names of all the groups that some element is in. */
  readonly memberships: readonly (readonly string[])[];
}

export function elementDimension(shape: ElementShape): 0 | 1 | 2 | 3 {
  return shape === "point" ? 0 : referenceCells[shape].dimension;
}

export function elementError(list: ElementList, index: number, fault: string, hint: string): InputError {
  const { name, place } = list.identify(index);
  return new InputError(`${name} ${fault}`, { place, hint });
}
