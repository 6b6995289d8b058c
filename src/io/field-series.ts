import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Fields } from "../space/fields.js";
import type { Keeper } from "../support/keeper.js";
import { writeWhole } from "./files.js";
import { encodePvd, type SeriesEntry, vtuEncoder } from "./vtk.js";

/** Writes `fields.pvd`, and a VTU file under `fields/` for each time. */
export class FieldSeriesWriter {
  private readonly entries: SeriesEntry[] = [];
  private encode?: ReturnType<typeof vtuEncoder>;

  constructor(private readonly folder: string) {}

  /** Takes over the files of the run that is resumed. False if some are gone. */
  keepIn(keeper: Keeper): boolean {
    const { entries, folder } = this;
    const saved = keeper.keep("field-files", () => ({
      arrays: [entries.map(({ time }) => time)],
      words: entries.map(({ file }) => file),
    }));
    for (const [k, file] of saved?.words?.entries() ?? [])
      if (saved && existsSync(join(folder, file))) entries.push({ time: saved.arrays[0][k], file });
    return entries.length === (saved?.words?.length ?? 0);
  }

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
