import type { Problem } from "../equation/problem.js";
import { FilmRecorder } from "../report/film.js";
import { solvePage } from "../report/pages/solve.js";
import type { Fields } from "../space/fields.js";
import type { Solution } from "../study/solve.js";
import type { Keeper } from "../support/keeper.js";
import { ReportFile } from "./report-file.js";
import { ResultFolder } from "./result-folder.js";
import { digits } from "./text.js";

/** The folder of `solve --out`, which has a report too. */
export class SolveFolder extends ResultFolder {
  private readonly report: ReportFile;
  private readonly film: FilmRecorder;

  constructor(
    folder: string,
    private readonly problem: Problem,
    every?: number,
  ) {
    const { files, time } = problem;
    super(folder, files, time?.times.length ?? 1, every);
    this.report = new ReportFile(folder, files);
    this.film = new FilmRecorder((time?.points ?? time?.times)?.length ?? 1);
  }

  override keepIn(keeper: Keeper): void {
    super.keepIn(keeper);
    this.film.keepIn(keeper);
  }

  override addFields(step: number, time: number, isLast: boolean, fields: () => Fields): void {
    let known: Fields | undefined;
    const once = (): Fields => {
      known ??= fields();
      return known;
    };
    super.addFields(step, time, isLast, once);
    this.film.add(step, this.problem.time ? `t = ${digits(time, 4)}` : "", isLast, once);
  }

  writeReport(solution: Solution, failure?: Error): Promise<void> {
    return this.report.write(solvePage(this.problem, solution, this.film, failure));
  }
}
