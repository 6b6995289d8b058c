import { formatPoint } from "../geometry/extent.js";
import { InputError } from "../support/errors.js";
import type { CellBatch } from "./cell-batch.js";
import { checkFinite } from "./coefficients.js";
import type { Form } from "./fe/integrands.js";
import { type Support, VALUE } from "./space.js";

/** Components along x, y and z. Those beyond the mesh's dimension are 0. */
export type Vector = readonly [number, number, number];

/** A trial or test function at a point. */
export interface FunctionValue {
  readonly value: number;
  readonly grad: Vector;
}

export interface Position {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

/** Valid during the call only: the same object serves the next point. */
export interface FormPoint extends Position {
  /** The outward unit normal. Reading it anywhere but on a side is an error. */
  readonly normal: Vector;
}

/** The integrand of a(u, v). It must be linear in each of the two functions. */
export type BilinearForm = (u: FunctionValue, v: FunctionValue, point: FormPoint) => number;
/** The integrand of f(v). It must be linear in the function. */
export type LinearForm = (v: FunctionValue, point: FormPoint) => number;

const fromSlots = ([value, x = 0, y = 0, z = 0]: readonly number[]): FunctionValue => ({ value, grad: [x, y, z] });

/** A form's coefficients are its values on these functions, each of which has a single slot that is not zero. */
const UNITS = [[1], [0, 1], [0, 0, 1], [0, 0, 0, 1]].map(fromSlots);

/** The slots of two functions with nothing special about them, on which linearity is tried. */
const [SOME_TRIAL, SOME_TEST] = [
  [-1.7, 0.6, -2.3, 1.3],
  [-0.8, -1.9, 0.7, 2.9],
];

class MovingPoint implements FormPoint {
  x = 0;
  y = 0;
  z = 0;
  private readonly direction: [number, number, number] = [0, 0, 0];
  private readonly coordinates: readonly Float64Array[];
  private readonly normals: readonly Float64Array[];

  constructor(batch: CellBatch) {
    this.coordinates = Array.from({ length: batch.mesh.dimension }, (_, axis) => batch.coordinate(axis));
    this.normals = batch.metric().normal.map((component) => batch.spread(component));
  }

  get normal(): Vector {
    if (this.normals.length > 0) return this.direction;
    throw new InputError("the normal has no value inside the domain", {
      hint: "Integrate over { side: name } or { boundary: true }.",
    });
  }

  moveTo(index: number): void {
    const { coordinates, normals } = this;
    this.x = coordinates[0][index];
    if (coordinates.length > 1) this.y = coordinates[1][index];
    if (coordinates.length > 2) this.z = coordinates[2][index];
    for (let axis = 0; axis < normals.length; axis++) this.direction[axis] = normals[axis][index];
  }
}

export function checkNumber(value: unknown): number {
  if (typeof value === "number") return value;
  throw new InputError(`the function returned ${value === undefined ? "nothing" : `a value of type ${typeof value}`}`, {
    hint: "It must return a number.",
  });
}

/** A form given as a function. If it is not `bilinear`, the function ignores its trial argument. */
export function callbackForm(form: BilinearForm, bilinear: boolean, support: Support, dimension: number): Form {
  const slots = [0, 1, 2, 3].slice(0, dimension + 1);
  const pairs = slots.flatMap((test) => (bilinear ? slots : [VALUE]).map((trial) => ({ test, trial })));
  const [someTrial, someTest] = [SOME_TRIAL, SOME_TEST].map((values) => fromSlots(values.slice(0, dimension + 1)));

  const checkLinear = (batch: CellBatch, point: FormPoint, coefficients: Float64Array[], index: number): void => {
    const terms = pairs.map(
      ({ test, trial }, k) => coefficients[k][index] * SOME_TEST[test] * (bilinear ? SOME_TRIAL[trial] : 1),
    );
    const gap = terms.reduce((rest, term) => rest - term, form(someTrial, someTest, point));
    if (Math.abs(gap) <= 1e-8 * Math.hypot(...terms)) return;
    const [names, factors] = bilinear ? ["u and in v", "one factor from u and one"] : ["v", "one factor"];
    throw new InputError(`the form is not linear in ${names} at the point ${formatPoint(batch.point(index))}`, {
      hint: `Every term needs exactly ${factors} from v.`,
    });
  };

  const sampler = (batch: CellBatch): (() => Float64Array[]) => {
    const coefficients = pairs.map(() => batch.allocate());
    return () => {
      const point = new MovingPoint(batch);
      const { size } = batch;
      for (let index = 0; index < size; index++) {
        point.moveTo(index);
        for (let k = 0; k < pairs.length; k++) {
          coefficients[k][index] = checkNumber(form(UNITS[pairs[k].trial], UNITS[pairs[k].test], point));
        }
      }
      for (const values of coefficients) checkFinite(values, size, (index) => batch.point(index));
      checkLinear(batch, point, coefficients, size - 1);
      return coefficients;
    };
  };
  return { support, regions: [], integrandOn: () => ({ pairs, varies: true, sampler }) };
}
