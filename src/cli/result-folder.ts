import { join } from "node:path";
import { FieldSeriesWriter } from "../io/field-series.js";
import { checkNotAnInput, PendingFile, writePieces } from "../io/files.js";
import type { Fields } from "../space/fields.js";
import type { Keeper } from "../support/keeper.js";
import { csvLines, type TimeSeries } from "./series.js";

const MOST_FIELD_BYTES = 1e9;
const GAP = "Some fields from before the checkpoint are not in this folder.";

/** The folder of `--out`: outputs.csv, and the fields for ParaView. */
export class ResultFolder {
  readonly warnings: string[] = [];
  private readonly writer: FieldSeriesWriter;
  private readonly tablePath: string;
  private nextStep = 0;
  private keeper?: Keeper;

  /** Without `every`, all steps are written unless that would take more than a gigabyte. */
  constructor(
    folder: string,
    inputs: readonly string[],
    private readonly steps: number,
    private every?: number,
  ) {
    this.tablePath = join(folder, "outputs.csv");
    checkNotAnInput(this.tablePath, inputs);
    new PendingFile(this.tablePath).discard();
    this.writer = new FieldSeriesWriter(folder);
  }

  keepIn(keeper: Keeper): void {
    this.keeper = keeper;
    const saved = keeper.keep("folder", () => ({ arrays: [[this.nextStep, this.every ?? 1]], words: this.warnings }));
    const isWhole = this.writer.keepIn(keeper);
    if (!saved) return;
    const [nextStep, every] = saved.arrays[0];
    this.nextStep = isWhole ? nextStep : 0;
    this.every ??= every;
    this.warnings.push(...(saved.words ?? []));
  }

  addFields(step: number, time: number, isLast: boolean, fields: () => Fields): void {
    if (this.keeper && step !== this.nextStep && !this.warnings.includes(GAP)) this.warnings.push(GAP);
    this.nextStep = step + 1;
    if (!isLast && step % (this.every ?? 1) !== 0) return;
    const bytes = this.writer.add(step, time, fields());
    if (this.every !== undefined) return;
    this.every = Math.max(1, Math.ceil((bytes * this.steps) / MOST_FIELD_BYTES));
    if (this.every > 1)
      this.warnings.push(`To save space, fields are written every ${this.every} steps. For all, add --every 1.`);
  }

  /** Also after a failure, so that the fields so far can be looked at. */
  finishFields(): void {
    this.writer.finish();
  }

  writeOutputs(series: TimeSeries): void {
    writePieces(this.tablePath, csvLines(series));
  }
}
