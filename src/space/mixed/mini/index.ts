import { isZero } from "../../../expression/tree.js";
import { diagonalMatrix } from "../../../linalg/sparse/build.js";
import { combineSparse } from "../../../linalg/sparse/combine.js";
import { zeroSource } from "../../../model/source.js";
import { InputError } from "../../../support/errors.js";
import type { Picture } from "../../discretization.js";
import { errorMeter } from "../../discretize/errors.js";
import { linearForms, residualEntries } from "../../discretize/forms.js";
import type { Setting } from "../../discretize/setting.js";
import { countUp } from "../../indices.js";
import type { SpaceMethod } from "../../space.js";
import { condensingAlgebra } from "../condensation.js";
import { Embedding } from "../embedding.js";
import { chainProduct } from "../products.js";
import type { MixedDiscretization } from "../second-field.js";
import { prescribedDisplacements } from "./boundary.js";
import { BubbleSpace } from "./bubble-space.js";
import { initialStates } from "./initial.js";
import { isNearlyIncompressible, memoryLockingWarnings } from "./lame.js";
import { numberUnknowns, verticesOf } from "./numbering.js";
import { type PressureForm, pressureForm } from "./pressure-form.js";

/** The displacement, and the pressure −λ div u. Where materials meet, that is the mean of theirs. */
function pictureOf({ problem }: Setting, space: BubbleSpace, form: PressureForm, embedding: Embedding): Picture {
  const { mesh, rows } = space.picture();
  const counts = new Float64Array(space.size);
  for (const material of form.materials) for (const vertex of verticesOf(space, material)) counts[vertex]++;
  const shares = chainProduct(rows, diagonalMatrix(counts.map((count) => 1 / (count || 1))));
  const { name, fields } = problem.unknowns[0];
  const components = fields.map((field) => embedding.rows(field, rows));
  const pressure = combineSparse([
    { weight: 0, matrix: components[0] },
    ...form.pressures.map(({ field }) => ({ weight: -1, matrix: embedding.rows(field, shares) })),
  ]);
  return {
    mesh,
    fields: [
      { name, isVector: true, components },
      { name: "pressure", isVector: false, components: [pressure] },
    ],
  };
}

function startWarnings(setting: Setting): string[] {
  const { time, space, initial, unknowns } = setting.problem;
  if (space.initial === "sobolev") return ["The method mini has no Sobolev projection, and takes that in L²."];
  const isAtRest = initial.flat().every((component) => isZero(setting.bind(component)));
  if (!time || space.initial || isAtRest || !isNearlyIncompressible(setting, unknowns[0].fields)) return [];
  return [
    "Interpolated initial data change the volume a little, which in a nearly incompressible solid spoils the pressure " +
      'and the stresses. For smooth data that meet the boundary conditions, add "initial: ritz" under "space".',
  ];
}

function discretize(given: Setting): MixedDiscretization {
  const { problem, space } = given;
  if (!(space instanceof BubbleSpace)) throw new Error("the method mini works on its own space");
  if (problem.unknowns.length > 1 || !problem.unknowns[0].isVector) {
    throw new InputError("the method mini is for solids, whose only unknown is a displacement", {
      place: problem.placeOf("space", "method"),
      hint: 'Declare it with "unknowns: {u: vector}": the pressure is added for you. The method fe takes any unknowns.',
    });
  }
  const form = pressureForm(given);
  const { setting, pressures } = form;
  const { size, map, bubbles, positions, displacementCount } = numberUnknowns(space, given.layout, pressures);
  const embedding = new Embedding(setting, map, size);
  const { operator, load } = linearForms(residualEntries(setting), setting.problem.atoms);
  const common = { algebra: condensingAlgebra(size, bubbles), positions, prescribed: prescribedDisplacements(given) };
  // The displacement's fields come first among all, so that its own problem reads them on the larger layout.
  const errors = errorMeter({ ...given, layout: setting.layout });
  return {
    model: {
      ...common,
      parameters: problem.parameters,
      size,
      outputs: embedding.outputs(),
      ...embedding.terms(operator),
      load: embedding.load(load),
      initial: problem.time
        ? initialStates({ ...common, embedding, pressures, displacementCount, operator })
        : problem.initial.map(() => zeroSource(size)),
    },
    warnings: [...startWarnings(given), ...memoryLockingWarnings(given)],
    secondField: { indices: countUp(size).subarray(displacementCount), isMultiplier: true },
    derivedFields: embedding.derivedFields(),
    l2Product: () => embedding.l2Product(),
    picture: () => pictureOf(given, space, form, embedding),
    errors: problem.exact.size > 0 ? (state, bindings) => errors(embedding.expand(state), bindings) : undefined,
  };
}

/** Linear displacements with a bubble in each cell, and linear pressures (Wang, Xu and Feng, 2025). */
export const mini: SpaceMethod = {
  name: "mini",
  options: {},
  objection({ blocks }) {
    const other = blocks.find(({ shape }) => shape !== "triangle" && shape !== "tetrahedron");
    return (
      other &&
      `the method mini needs triangles or tetrahedra, and this mesh has cells of shape ${other.shape} ` +
        "(a grid gets them from shape: triangle or shape: tetrahedron)"
    );
  },
  build: (mesh) => new BubbleSpace(mesh),
  discretize,
};
