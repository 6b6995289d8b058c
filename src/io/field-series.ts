import { join } from "node:path";
import type { Fields } from "../space/fields.js";
import { writeWhole } from "./files.js";
import { encodePvd, type SeriesEntry, vtuEncoder } from "./vtk.js";

/** Writes `fields.pvd`, and a VTU file under `fields/` for each time. */
export class FieldSeriesWriter {
  private readonly entries: SeriesEntry[] = [];
  private encode?: ReturnType<typeof vtuEncoder>;

  constructor(private readonly folder: string) {}

  /** Returns the size of the file. */
  add(step: number, time: number, { mesh, fields }: Fields): number {
    this.encode ??= vtuEncoder(mesh);
    const file = `fields/${String(step).padStart(6, "0")}.vtu`;
    const bytes = this.encode(fields);
    writeWhole(join(this.folder, file), bytes);
    this.entries.push({ time, file });
    return bytes.length;
  }

  finish(): void {
    if (this.entries.length > 0) writeWhole(join(this.folder, "fields.pvd"), encodePvd(this.entries));
  }
}
