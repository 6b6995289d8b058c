export { type GridOptions, grid } from "../geometry/grid.js";
export type { CellShape, Mesh } from "../geometry/mesh.js";
export { refine } from "../geometry/refine.js";
export type { DenseMatrix, SparseMatrix } from "../linalg/matrix.js";
export type { BilinearForm, FormPoint, FunctionValue, LinearForm, Position, Vector } from "./callback-form.js";
export { dot, type FunctionSpace, lagrangeSpace, type Part } from "./function-space.js";
