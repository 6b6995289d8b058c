import { join } from "node:path";
import type { Problem } from "../equation/problem.js";
import type { Modes } from "../study/modes.js";
import { csvLine } from "./csv-text.js";
import { checkNotAnInput, PendingFile, writePieces, writeWhole } from "./files.js";
import { encodeVtu } from "./vtk.js";

function* shapeLines({ shapes, unknowns }: Modes): Generator<string> {
  yield csvLine(["entry", ...shapes.map((_, mode) => `mode ${mode + 1}`)]);
  for (let i = 0; i < unknowns; i++) yield csvLine([i, ...shapes.map((shape) => shape[i])]);
}

/** Checks that a folder can be written to, and returns the function that writes modes there. */
export function modeWriter(folder: string, { hasFields, files }: Problem): (modes: Modes) => void {
  const [tablePath, shapePath] = ["modes.csv", hasFields ? "shapes.vtu" : "shapes.csv"].map((name) =>
    join(folder, name),
  );
  for (const path of [tablePath, shapePath]) {
    checkNotAnInput(path, files);
    new PendingFile(path).discard();
  }
  return (modes) => {
    const { eigenvalues, frequencies } = modes;
    const header = ["mode", "eigenvalue", ...(frequencies.length > 0 ? ["angular frequency"] : [])];
    const rows = Array.from(eigenvalues, (value, k) => [k + 1, value, frequencies[k]].slice(0, header.length));
    writePieces(tablePath, [header, ...rows].map(csvLine));
    if (!hasFields || rows.length === 0) return writePieces(join(folder, "shapes.csv"), shapeLines(modes));
    const drawn = rows.map((_, k) => modes.fields(k));
    const fields = drawn.flatMap((mode, k) =>
      mode.fields.map((field) => ({ ...field, name: `${field.name} mode ${k + 1}` })),
    );
    writeWhole(shapePath, encodeVtu(drawn[0].mesh, fields));
  };
}
