export { type Checkpointing, reduce, solve, type ThreadOptions } from "./batch/background.js";
export type { Design } from "./batch/design.js";
export type { Placement } from "./batch/farm.js";
export type { SlurmOptions } from "./batch/slurm/jobs.js";
export { cancelSweep, type Sweep, type SweepOptions, type SweepPoint, sweep } from "./batch/sweep.js";
export type { Problem } from "./equation/problem.js";
export type { Mesh } from "./geometry/mesh.js";
export type { CheckpointOptions } from "./io/checkpoint.js";
export { readFieldData } from "./io/field-data/read.js";
export { writeFieldData } from "./io/field-data/write.js";
export { parseGmsh } from "./io/gmsh/parse.js";
export { type ExportOptions, exportMatrices } from "./io/matrices/export.js";
export { type DefineOptions, defineProblem, type LoadOptions, loadProblem } from "./io/problem-file/index.js";
export type { ProblemDefinition } from "./io/problem-file/schema.js";
export { encodePvd, encodeVtu } from "./io/vtk.js";
export { setThreads, threadCount } from "./linalg/threads.js";
export type { Parameter } from "./model/parameters.js";
export type { Answer, BoundedAnswer, GivenSignal, QueryOptions } from "./reduce/online/family.js";
export { openModel } from "./reduce/open-native.js";
export type { FieldSeries, ReducedModel } from "./reduce/reduced-model.js";
export {
  type Distribution,
  type OutputStatistics,
  type Statistics,
  type StatisticsOptions,
  statistics,
} from "./reduce/statistics.js";
export { explorerHtml } from "./report/html.js";
export type { ErrorNorms } from "./space/discretization.js";
export type { Field, Fields } from "./space/fields.js";
export { type CheckOptions, type CheckResult, check } from "./study/check.js";
export {
  type Convergence,
  type ConvergenceLevel,
  type ConvergenceQuantity,
  type ConvergeOptions,
  converge,
} from "./study/converge.js";
export { type FitOptions, fit } from "./study/fit/fit.js";
export type { Measurements } from "./study/fit/measurements.js";
export type { Fit, FittedOutput, FittedParameter } from "./study/fit/result.js";
export { type InverseSettings, type InvertOptions, invert } from "./study/inverse/invert.js";
export type { DataLayout, FieldValues } from "./study/inverse/observation.js";
export type { Inversion } from "./study/inverse/result.js";
export { type Modes, type ModesOptions, modes } from "./study/modes.js";
export type { ReduceOptions } from "./study/reduce.js";
export { type ResponseOptions, response } from "./study/response.js";
export type { FrequencyResponse, ResponseCurve } from "./study/response-result.js";
export { IncompleteRunError, type Snapshot, type Solution, type SolveOptions } from "./study/solve.js";
export { ChronopdeError, InputError, type Place, RunError, SingularMatrixError } from "./support/errors.js";
export type { Progress, RunControl } from "./support/progress.js";
