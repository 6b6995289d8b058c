import { once } from "node:events";
import { statSync } from "node:fs";
import { join } from "node:path";
import { csvLine } from "../io/csv-text.js";
import { checkNotAnInput, PendingFile } from "../io/files.js";
import { streamPoints } from "../io/points.js";
import { rangeFaults } from "../model/parameters.js";
import type { ReducedModel } from "../reduce/reduced-model.js";
import { type Place, withPlace } from "../support/errors.js";
import type { RunControl } from "../support/progress.js";
import type { Report } from "./command.js";
import { answerJson, type QueryFlags } from "./commands/query.js";
import { columnsOf } from "./series.js";
import { counted } from "./text.js";

interface Batch {
  readonly file: string;
  readonly model: ReducedModel;
  /** For the parameters that have no column. */
  readonly given: Readonly<Record<string, number>>;
  readonly points: string;
}

const CHARACTERS_PER_WRITE = 1 << 16;
const MOST_WARNINGS = 10;

async function* pointsOf(
  { model, given, points }: Batch,
  { extrapolate }: QueryFlags,
): AsyncGenerator<{ values: Record<string, number>; place: Place }> {
  for await (const { values, place } of streamPoints(points, model.parameters, given)) {
    withPlace(place, () => rangeFaults(model.parameters, values, extrapolate));
    yield { values, place };
  }
}

/** Collects text, and passes it on in large pieces, no faster than they are taken. */
class Sink {
  private text = "";

  constructor(private readonly file?: PendingFile) {}

  async add(text: string): Promise<void> {
    this.text += text;
    if (this.text.length >= CHARACTERS_PER_WRITE) await this.flush();
  }

  async flush(): Promise<void> {
    const { text } = this;
    this.text = "";
    if (this.file) this.file.write(text);
    else if (!process.stdout.write(text)) await once(process.stdout, "drain");
  }
}

async function countPoints(batch: Batch, flags: QueryFlags): Promise<number | undefined> {
  // A pipe can be read once only.
  if (!statSync(batch.points, { throwIfNoEntry: false })?.isFile()) return undefined;
  let count = 0;
  for await (const _ of pointsOf(batch, flags)) count++;
  return count;
}

/** Answers for every row, in constant memory. The rows are checked first, so that a bad one costs no work. */
export async function queryPoints(batch: Batch, flags: QueryFlags, { onProgress }: RunControl): Promise<Report> {
  const { model } = batch;
  const { times } = flags.end === undefined ? model : model.query({}, { end: flags.end, bounds: false });
  const total = await countPoints(batch, flags);
  const path = flags.out === undefined ? undefined : join(flags.out, "outputs.csv");
  if (path) checkNotAnInput(path, [batch.file, batch.points]);
  const file = path === undefined ? undefined : new PendingFile(path);
  const asJson = flags.json && !file;
  const sink = new Sink(file);
  const steps = flags.allTimes ? [...times.keys()] : [times.length - 1];
  const warnings = new Set<string>();
  let [count, worst, allCertified] = [0, 0, true];
  try {
    if (asJson) await sink.add('{"results":[');
    for await (const { values, place } of pointsOf(batch, flags)) {
      const answer = withPlace(place, () => model.query(values, flags));
      const { bound, certified = false } = answer;
      for (const warning of answer.warnings) if (warnings.size < MOST_WARNINGS) warnings.add(warning);
      [worst, allCertified] = [Math.max(worst, bound ?? 0), allCertified && certified];
      if (asJson)
        await sink.add(`${count > 0 ? "," : ""}\n${JSON.stringify({ parameters: values, ...answerJson(answer) })}`);
      else {
        // Whether a number is a bound can differ from row to row, so a column says it.
        const columns = columnsOf({ ...answer, certified: true });
        const [names, accuracy] =
          bound === undefined
            ? [[], []]
            : [
                ["relative bound", "certified"],
                [bound, String(certified)],
              ];
        if (count === 0)
          await sink.add(csvLine([...Object.keys(values), "t", ...columns.map(({ name }) => name), ...names]));
        await sink.add(
          steps
            .map((step) =>
              csvLine([...Object.values(values), times[step], ...columns.map(({ at }) => at(step)), ...accuracy]),
            )
            .join(""),
        );
      }
      onProgress?.({ stage: "querying", done: ++count, total });
    }
    if (asJson) await sink.add("],\n");
    await sink.flush();
    file?.commit();
  } finally {
    file?.discard();
  }
  return {
    warnings: [...warnings],
    isJsonOpen: asJson,
    json: () => ({
      points: count,
      modes: model.modes,
      times: Array.from(times),
      ...(flags.bounds && { bound: worst, certified: allCertified }),
    }),
    text: () => (path ? `${counted(count, "point")} written to ${path}` : ""),
  };
}
