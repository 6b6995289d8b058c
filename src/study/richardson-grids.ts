import type { Problem } from "../equation/problem.js";
import type { Bindings } from "../expression/compile.js";
import { type Model, stateSize } from "../model/model.js";
import type { Discretization, Picture } from "../space/discretization.js";
import { discretize } from "../space/discretize/index.js";
import { InputError } from "../support/errors.js";
import { splitCells } from "./refinement.js";

/** The model of a problem on its grid with every spacing halved. */
export interface HalvedGrid {
  readonly model: Model;
  /** For each entry of a state on the given grid, the entry of a state here that has its field and its node. */
  readonly places: Int32Array;
}

/** The entry of a state that each point of a picture shows, for each component of each unknown. */
function shownEntries(picture: Picture | undefined): Int32Array[] {
  return (picture?.fields ?? []).flatMap(({ components }) =>
    components.map((rows) => {
      if (rows.kind !== "sparse" || rows.values.length !== rows.rows) throw new Error("a node shows one unknown");
      return rows.columnIndex;
    }),
  );
}

/** Extrapolation at the nodes needs values there whose error starts with the square of the spacing. */
export function halvedGrid(problem: Problem, coarse: Discretization, parameters: Bindings): HalvedGrid {
  const { method, options } = problem.space;
  const lines = problem.mesh?.gridLines;
  if (!lines || !["fd", "fe", "fve"].includes(method) || (options.degree ?? 1) !== 1) {
    throw new InputError("richardson needs a generated grid with no cell left out, and fd, fve or fe of degree 1", {
      place: problem.placeOf("time", "richardson"),
      hint: "On other domains and spaces, the command converge extrapolates the outputs.",
    });
  }
  const fine = discretize(problem.revised(splitCells(problem, 1)), parameters);
  const [nx, ny = 1, nz = 1] = lines.map(({ length }) => length);
  const places = new Int32Array(stateSize(coarse.model));
  const fineEntries = shownEntries(fine.picture());
  for (const [field, entries] of shownEntries(coarse.picture()).entries()) {
    for (let k = 0, node = 0; k < nz; k++) {
      for (let j = 0; j < ny; j++) {
        const first = 2 * (2 * nx - 1) * (j + (2 * ny - 1) * k);
        for (let i = 0; i < nx; i++) places[entries[node++]] = fineEntries[field][first + 2 * i];
      }
    }
  }
  return { model: fine.model, places };
}
