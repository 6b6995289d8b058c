import { derivative } from "../../../expression/derivative.js";
import { AXES, add, constant, type Expression, multiply, negate, ONE, subtract } from "../../../expression/tree.js";
import { unionOfFacets } from "../../../geometry/facets.js";
import { meshOrder } from "../../../geometry/second-order.js";
import { nativeAlgebra } from "../../../linalg/native-algebra.js";
import { timeDerivativeOf, zeroSource } from "../../../model/source.js";
import { InputError } from "../../../support/errors.js";
import type { Setting } from "../../discretize/setting.js";
import { LagrangeSpace } from "../../fe/lagrange.js";
import type { SpaceMethod } from "../../space.js";
import { condensingAlgebra } from "../condensation.js";
import { Embedding } from "../embedding.js";
import { atStart } from "../extended.js";
import { projected } from "../projection.js";
import type { MixedDiscretization } from "../second-field.js";
import { boundaryData, sidesOf } from "./boundary.js";
import { type Coefficients, coefficientsOf } from "./coefficients.js";
import { brokenMesh } from "./element.js";
import { type Equations, Forms } from "./forms.js";
import { Numbering } from "./numbering.js";
import { errorsOf, fluxSetting, pictureOf } from "./readout.js";

/** The L² projection of a function, and the flux of that. */
function l2Equations(forms: Forms, known: Expression): Equations {
  return { balance: subtract(forms.solution(), known), weights: [ONE], potential: forms.solution() };
}

/** The mixed problem whose solution is the function, with the mass added where a constant would be free. */
function ritzEquations(forms: Forms, known: Expression, { conductivity }: Coefficients, isHeld: boolean): Equations {
  const flux = conductivity.map((row) => add(...row.map((k, j) => multiply(k, derivative(known, AXES[j])))));
  const balance = subtract(add(...flux.map((part, i) => derivative(part, AXES[i]))), forms.divergence());
  return {
    balance: isHeld ? balance : add(balance, multiply(conductivity[0][0], subtract(forms.solution(), known))),
    weights: [constant(-1)],
    potential: negate(forms.solution()),
  };
}

function discretize(given: Setting): MixedDiscretization {
  const { problem, bind } = given;
  const { mesh, placeOf, space: settings } = problem;
  if (!mesh) throw new Error("a space has a mesh");
  if (problem.time?.scheme === "imex-euler") {
    throw new InputError("the scheme imex-euler would part the flux of raviart-thomas from the solution's gradient", {
      place: placeOf("time", "scheme"),
      hint: "Take backward-euler, crank-nicolson or bdf2.",
    });
  }
  const coefficients = coefficientsOf(given);
  const sides = sidesOf(given, coefficients);
  const open = unionOfFacets(sides.filter(({ isOpen }) => isOpen).map(({ facets }) => facets));
  const numbering = new Numbering(mesh, Number(settings.options.degree), open);
  const { size, positions } = numbering;
  const embedding = new Embedding(fluxSetting(given, coefficients), numbering.map, size);
  const forms = new Forms(embedding, coefficients, sides, numbering);
  const prescribed = boundaryData(sides, numbering, embedding);
  // In the split form and the L² projection, what is left once u is eliminated is the flux's own definite matrix.
  const splitAlgebra = condensingAlgebra(size, numbering.solution);

  const evolves = problem.time !== undefined && Math.max(coefficients.capacities.length, coefficients.rates.length) > 1;
  const place = placeOf("equation");
  const { terms, load } = forms.assemble(evolves ? forms.split(place) : forms.mixed(), place);
  const initial = problem.initial.map(([expression], order) => {
    if (!evolves) return zeroSource(size);
    const [known, isRitz] = [atStart(bind(expression)), settings.initial === "ritz"];
    const equations = isRitz
      ? ritzEquations(forms, known, coefficients, open.cells.length > 0)
      : l2Equations(forms, known);
    return projected({
      ...forms.assemble(equations, placeOf("initial")),
      algebra: isRitz ? nativeAlgebra : splitAlgebra,
      positions,
      prescribed: order === 0 ? prescribed : timeDerivativeOf(prescribed),
    });
  });

  const warnings: string[] = [];
  if (meshOrder(mesh) > 1) warnings.push("Raviart-Thomas elements take the mesh's triangles as straight.");
  if (settings.initial === "interpolate" || settings.initial === "sobolev")
    warnings.push(`Raviart-Thomas elements cannot start by "${settings.initial}", so the data are projected in L².`);
  return {
    model: {
      algebra: evolves ? splitAlgebra : nativeAlgebra,
      parameters: problem.parameters,
      size,
      outputs: embedding.outputs(),
      ...terms(),
      load,
      prescribed,
      initial,
      positions,
    },
    warnings,
    secondField: { indices: numbering.solution.indices, isMultiplier: false },
    derivedFields: embedding.derivedFields(),
    l2Product: () => embedding.l2Product(),
    picture: () => pictureOf(given, embedding),
    errors: errorsOf(given, embedding, coefficients),
  };
}

/** A flux with continuous normal components, and a discontinuous solution (Raviart and Thomas, 1977). */
export const raviartThomas: SpaceMethod = {
  name: "raviart-thomas",
  options: {
    degree: {
      kind: "integer",
      min: 0,
      max: 1,
      default: 1,
      description: "The degree of Raviart-Thomas elements, which is that of the solution in each triangle: 0 or 1",
    },
  },
  objection({ blocks }) {
    const other = blocks.find(({ shape }) => shape !== "triangle");
    return (
      other &&
      `Raviart-Thomas elements need triangles, and this mesh has cells of shape ${other.shape} ` +
        "(a rectangle gets triangles from shape: triangle)"
    );
  },
  // Each component of the flux is a polynomial of one degree more.
  build: (mesh, { degree = 1 }) => new LagrangeSpace(brokenMesh(mesh), Number(degree) + 1),
  discretize,
};
