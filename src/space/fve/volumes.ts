import type { Bindings } from "../../expression/compile.js";
import { add, ONE } from "../../expression/tree.js";
import type { Mesh } from "../../geometry/mesh.js";
import type { SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { lagrangeElement } from "../fe/element.js";
import { type Form, formsOf } from "../fe/integrands.js";
import { LagrangeSpace } from "../fe/lagrange.js";
import type { Testing } from "../fe/tabulation.js";
import { withPeriodicSides } from "../periodic.js";
import {
  type BilinearIntegral,
  type LinearIntegral,
  type Slot,
  type SpaceMethod,
  type Support,
  VALUE,
} from "../space.js";
import { BARYCENTRIC, indicators, QUADRATIC_DUALS } from "./dual.js";
import { thinTriangleWarnings } from "./thin-triangles.js";

const [DEFAULT_DUAL] = Object.keys(QUADRATIC_DUALS);

/** Finite volume elements: the functions of a Lagrange space, with the equation integrated over each node's volume. */
class FiniteVolumeSpace extends LagrangeSpace {
  override readonly warnings: readonly string[];
  private readonly volumes: Testing;
  private readonly faces: Testing;
  private mass?: SparseMatrix;

  constructor(
    mesh: Mesh,
    degree: number,
    dual: string,
    private readonly interpolatesSources: boolean,
  ) {
    super(mesh, degree);
    const element = lagrangeElement(mesh.blocks[0].shape, degree);
    const { volumes, faces } = indicators(element, degree === 1 ? BARYCENTRIC : QUADRATIC_DUALS[dual]);
    this.volumes = volumes;
    this.faces = faces;
    const unused = dual === DEFAULT_DUAL ? [] : ["The option dual has no effect on linear finite volume elements."];
    this.warnings = degree === 1 ? unused : thinTriangleWarnings(mesh, element, faces.rule());
  }

  override load(integrals: readonly LinearIntegral[], bindings: Bindings = {}): Float64Array {
    if (!this.interpolatesSources) return super.load(integrals, bindings);
    const isSource = ({ facets, cells }: Support, slot: Slot): boolean => !facets && !cells && slot === VALUE;
    const load = super.load(
      integrals.map((integral) => ({
        ...integral,
        entries: integral.entries.filter(({ slot }) => !isSource(integral, slot)),
      })),
      bindings,
    );
    const sources = integrals.flatMap((integral) => integral.entries.filter(({ slot }) => isSource(integral, slot)));
    const values = this.interpolate(add(...sources.map(({ coefficient }) => coefficient)), bindings);
    this.mass ??= this.operator([{ entries: [{ test: VALUE, trial: VALUE, coefficient: ONE }] }]);
    nativeAlgebra.multiply(this.mass, values, load, 1, 1);
    return load;
  }

  protected override purposeOf(test: Slot): Testing {
    return test === VALUE ? this.volumes : this.faces;
  }

  protected override equationForms(integrals: readonly BilinearIntegral[], bindings: Bindings): Form[] {
    return [this.volumes, this.faces].flatMap((testing) => {
      const parts = integrals
        .map((integral) => ({
          ...integral,
          entries: integral.entries.filter(({ test }) => this.purposeOf(test) === testing),
        }))
        .filter(({ entries }) => entries.length > 0);
      return formsOf(parts, bindings, this.mesh.dimension).map((form) => ({ ...form, testing }));
    });
  }
}

export const finiteVolumeElements: SpaceMethod = {
  name: "fve",
  options: {
    degree: {
      kind: "integer",
      min: 1,
      max: 2,
      default: 1,
      description: "The polynomial degree of finite volume elements: 1, or on triangles 2",
    },
    dual: {
      kind: "choice",
      choices: Object.keys(QUADRATIC_DUALS),
      description: "The control volumes of quadratic finite volume elements: of order 2 in L², or of order 3",
    },
    sources: {
      kind: "choice",
      choices: ["integrated", "interpolated"],
      description: "Whether finite volume elements integrate a source itself, or the function through its nodal values",
    },
  },
  objection({ dimension, blocks }, { degree = 1 }) {
    const other = blocks.find(({ shape }) => shape !== "interval" && shape !== "triangle");
    if (other) {
      const remedy = dimension === 2 ? " (a rectangle gets triangles from shape: triangle)" : "";
      return `finite volume elements need intervals or triangles, and this mesh has cells of shape ${other.shape}${remedy}`;
    }
    return dimension === 1 && degree !== 1 ? "finite volume elements on an interval have degree 1" : undefined;
  },
  features: ["periodic"],
  build: (mesh, { degree = 1, dual = DEFAULT_DUAL, sources }) =>
    withPeriodicSides(new FiniteVolumeSpace(mesh, Number(degree), String(dual), sources === "interpolated")),
};
