import type { ReducedMeasurement } from "../online/data.js";
import { list, name, object, oneOf } from "./manifest.js";
import { ensure, LARGEST_RUN, type ModelReader } from "./reader.js";
import type { ModelWriter } from "./writer.js";

export const storedMeasurements = list(
  object({ symbol: name, kind: oneOf("linear", "norm", "max", "min"), order: oneOf(0, 1, 2) }),
);

export function writeMeasurements(file: ModelWriter, measurements: readonly ReducedMeasurement[]): object[] {
  return measurements.map(({ symbol, kind, order, rows, sensitivity }, k) => {
    file.put(`measurements/${k}/rows`, rows);
    file.put(`measurements/${k}/sensitivity`, sensitivity);
    return { symbol, kind, order };
  });
}

/** `width` is the length of the states that they read. */
export function readMeasurements(
  { archive, summary }: ModelReader,
  stored: ReturnType<typeof storedMeasurements>,
  width: number,
): ReducedMeasurement[] {
  return stored.map((measurement, k) => {
    const rows = archive.matrix(`measurements/${k}/rows`, undefined, width);
    const isLinear = measurement.kind === "linear";
    ensure(isLinear || (measurement.order === 0 && rows.rows < LARGEST_RUN), `measurement ${k} is not valid`);
    const sensitivity = archive.matrix(`measurements/${k}/sensitivity`, 3, isLinear ? rows.rows : 1);
    ensure(sensitivity.columns * summary.times.length < LARGEST_RUN, "a query of it would not fit in memory");
    return { ...measurement, rows, sensitivity };
  });
}
