import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { CsvError, type Info, type Options, parse as parseStream } from "csv-parse";
import { parse } from "csv-parse/sync";
import { ChronopdeError, InputError } from "../support/errors.js";
import { encodingOf, readFailure, readText } from "./files.js";

/** A row of a table of numbers. */
export interface TableRow {
  /** The columns' names without their units, or none if the table has no header. */
  readonly names: readonly string[];
  readonly values: readonly number[];
  readonly line: number;
}

interface Parsed {
  readonly record: string[];
  readonly info: Info;
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/;
const GAP = /^(|nan|#?n\/?a|null|-)$/i;
const SNIFFED_CHARACTERS = 65_536;
const MOST_TITLE_ROWS = 1000;

/** The separator that the rows with numbers use. Decimal commas go with the others, so a comma is the last resort. */
function delimiterOf(start: string): string {
  const rows = start.split(/[\r\n]+/).filter((line) => /^[\s"]*[-+−]?[.,]?\d/.test(line));
  const used = [";", "\t", "|", ","].find(
    (mark) => rows.filter((line) => line.trim().includes(mark)).length > rows.length / 2,
  );
  return used ?? (rows.some((line) => /\d +[-+−.]?\d/.test(line)) ? " " : ",");
}

/** Turns records into rows of numbers, past titles, units and blank rows. */
class RowReader {
  readonly options: Options;
  private readonly delimiter: string;
  private readonly headings: string[][] = [];
  private layout?: { names: string[]; width: number };

  constructor(
    private readonly file: string,
    start: string,
    private readonly hasGaps = false,
  ) {
    this.delimiter = delimiterOf(start.slice(0, SNIFFED_CHARACTERS));
    this.options = {
      delimiter: this.delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      relax_column_count: true,
      relax_quotes: true,
      trim: this.delimiter !== " ",
      info: true,
    };
  }

  private number(cell: string): number {
    const plain = cell.trim().replace("−", "-").replace(/[dDE]/, "e");
    // In a file that commas separate, "1,234" may be a thousand as well as a fraction.
    const text = this.delimiter === "," ? plain : plain.replace(",", ".");
    return NUMBER.test(text) ? Number(text) : Number.NaN;
  }

  private layoutFor(width: number, line: number): { names: string[]; width: number } {
    const fitting = this.headings.filter((cells) => cells.length === width && !cells.includes(""));
    const header = width > 1 ? fitting[0] : fitting.at(-1);
    const last = this.headings.at(-1);
    if (
      !header &&
      last &&
      this.delimiter !== " " &&
      (last.length > 1 || this.headings.length === 1) &&
      last.length > width
    ) {
      throw new InputError(`the header has ${last.length} columns, but this row has ${width}`, {
        place: { file: this.file, line },
      });
    }
    return {
      width,
      names: (header ?? []).map((name) =>
        name.replace(/^[#%]\s*/, "").replace(/\s*(?!(?<=\w)\[\d+\])[[(].*[\])]$/, ""),
      ),
    };
  }

  read({ record, info }: Parsed): TableRow | undefined {
    const cells = this.delimiter === " " ? record.filter(Boolean) : record.slice(0, record.findLastIndex(Boolean) + 1);
    if (cells.length === 0) return undefined;
    const values = cells.map((cell) => this.number(cell));
    const isComment = /^[#%](?!N\/A|[A-Z/0]+[!?])/.test(cells[0]);
    const isGap = (column: number): boolean => this.hasGaps && GAP.test(cells[column].trim());
    const isText = Number.isNaN(values[0]) && !(isGap(0) && values.some(Number.isFinite));
    if (!this.layout && (isComment || isText) && this.headings.length < MOST_TITLE_ROWS) {
      const isDamagedRow =
        !isComment &&
        values.length > 1 &&
        !values.slice(1).some(Number.isNaN) &&
        this.headings.some(({ length }) => length === cells.length);
      if (!isDamagedRow) return void this.headings.push(/^[#%]$/.test(cells[0]) ? cells.slice(1) : cells);
    }
    if (isComment) return undefined;
    const place = { file: this.file, line: info.lines };
    // Gaps at the end of a row have no cells, so the header tells the width.
    const headed = this.hasGaps ? (this.headings.at(-1)?.length ?? 0) : 0;
    this.layout ??= this.layoutFor(Math.max(cells.length, headed), info.lines);
    const { names, width } = this.layout;
    while (this.hasGaps && this.delimiter !== " " && cells.length < width) values[cells.push("") - 1] = Number.NaN;
    if (cells.length !== width)
      throw new InputError(`this row has ${cells.length} values, but the first has ${width}`, { place });
    const fault = values.findIndex((value, column) => !Number.isFinite(value) && !isGap(column));
    if (fault >= 0) {
      throw new InputError(
        `expected a number in column ${names[fault] ?? fault + 1}, but found ${JSON.stringify(cells[fault].slice(0, 40))}`,
        {
          place,
          hint: "Write plain numbers, without units or thousands separators.",
        },
      );
    }
    return { names, values, line: info.lines };
  }

  finish(): void {
    if (!this.layout) throw new InputError("there is no row of numbers", { place: { file: this.file } });
  }
}

function tableFailure(path: string, error: unknown): unknown {
  if (error instanceof CsvError)
    return new InputError(`this is not valid CSV: ${error.message}`, { place: { file: path } });
  return error instanceof ChronopdeError ? error : readFailure(path, error);
}

/** A table of numbers, as spreadsheets and instruments write them. With `hasGaps`, a missing value is NaN. */
export function readTable(path: string, { hasGaps = false } = {}): TableRow[] {
  const text = readText(path);
  const reader = new RowReader(path, text, hasGaps);
  try {
    const rows = (parse(text, reader.options) as unknown as Parsed[]).flatMap((parsed) => reader.read(parsed) ?? []);
    reader.finish();
    return rows;
  } catch (error) {
    throw tableFailure(path, error);
  }
}

async function* textOf(path: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for await (const bytes of createReadStream(path)) {
    decoder ??= new TextDecoder(encodingOf(bytes));
    yield decoder.decode(bytes, { stream: true });
  }
}

/** As `readTable`, in constant memory. */
export async function* streamTable(path: string): AsyncGenerator<TableRow> {
  try {
    const chunks = textOf(path);
    const start: string = (await chunks.next()).value ?? "";
    const reader = new RowReader(path, start);
    const parser = parseStream(reader.options);
    parser.write(start);
    // A failure reaches the loop below, through the parser that it destroys.
    for await (const parsed of pipeline(chunks, parser, () => {})) {
      const row = reader.read(parsed);
      if (row) yield row;
    }
    reader.finish();
  } catch (error) {
    throw tableFailure(path, error);
  }
}
