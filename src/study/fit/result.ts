export interface FittedParameter {
  name: string;
  value: number;
  /** An estimate from the model's slopes at the best fit. It is infinite where the data leave the value open. */
  standardError: number;
  range: [number, number];
  /** The end of its range at which the search stopped, if it did. */
  edge?: "lower" | "upper";
}

/** One measured output beside the model. Gaps in the data are left out. */
export interface FittedOutput {
  name: string;
  times: Float64Array;
  measured: Float64Array;
  fitted: Float64Array;
  /** The root mean square of measured − fitted. */
  residual: number;
  /** The standard deviation of one measurement, as given or as estimated. */
  noise: number;
  /** The root mean square of the reduced model's error bounds at these times. */
  bound: number;
  /** The fitted output at each of the model's own times. */
  curve: Float64Array;
}

/** The parameters that best match measurements. It is plain data throughout. */
export interface Fit {
  /** The value of every parameter, fitted or held, as `query` takes them. */
  parameters: Record<string, number>;
  estimates: FittedParameter[];
  /** Between the estimates, in their order. */
  correlations: number[][];
  /** Groups of parameters that the data cannot tell apart. One that stands alone has too little effect on them. */
  indistinguishable: string[][];
  /** The root mean square of measured − fitted, over all measurements. */
  residual: number;
  /** The number of measurements. */
  count: number;
  outputs: FittedOutput[];
  /** The model's own times. */
  times: Float64Array;
  /** False if the outputs' bounds are only estimates. */
  certified: boolean;
  queries: number;
  warnings: string[];
  seconds: { total: number };
}
