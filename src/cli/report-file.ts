import { join } from "node:path";
import { checkNotAnInput, PendingFile, writeWhole } from "../io/files.js";
import type { Page } from "../report/content.js";
import { reportHtml } from "../report/html.js";

/** The report.html of a folder of results. A place that cannot be written to is refused before any work is done. */
export class ReportFile {
  readonly path: string;

  constructor(folder: string, inputs: readonly string[]) {
    this.path = join(folder, "report.html");
    checkNotAnInput(this.path, inputs);
    new PendingFile(this.path).discard();
  }

  async write(page: Page): Promise<void> {
    writeWhole(this.path, await reportHtml(page));
  }
}

export const reportIn = (folder: string | undefined, inputs: readonly string[]): ReportFile | undefined =>
  folder === undefined ? undefined : new ReportFile(folder, inputs);
