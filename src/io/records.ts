import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { readTable, type TableRow } from "./csv.js";

/** Values at ascending times. */
export interface TimeRecord {
  readonly times: number[];
  readonly values: number[];
}

/** Columns go by name, or by number from 1. */
export interface RecordLayout {
  readonly column?: string | number;
  readonly time?: string | number;
  /** The time between rows, for a table with no column of times. */
  readonly step?: number;
}

const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?`;
/** `NPTS= 4000, DT= .0050 SEC`, and the older `4000 .0050 NPTS, DT`. */
const PEER_HEADERS = [
  new RegExp(String.raw`NPTS\s*=\s*(\d+)[\s,]+DT\s*=\s*(${NUMBER})`, "i"),
  new RegExp(String.raw`^\s*(\d+)[\s,]+(${NUMBER})\s+NPTS\s*,?\s*DT`, "i"),
];
const MOST_HEADER_LINES = 20;
const LONGEST_LINE = 200;

const numberOf = (word: string): number => Number(word.replace(/d/i, "e"));

/** A record of the PEER ground motion database, in the file's own units. The first value is at t = 0. */
export function parsePeerRecord(text: string, file: string): TimeRecord {
  const lines = text.split(/\r\n?|\n/);
  const headers = lines
    .slice(0, MOST_HEADER_LINES)
    .map((line) => PEER_HEADERS.map((pattern) => pattern.exec(line.slice(0, LONGEST_LINE))).find(Boolean));
  const headerLine = headers.findIndex(Boolean);
  const [count, step] = headers[headerLine]?.slice(1).map(numberOf) ?? [];
  if (!(step > 0)) {
    throw new InputError("there is no line with the number of points and a positive step", {
      place: { file },
      hint: "The fourth line of a PEER record reads like: NPTS= 4000, DT= .0050 SEC",
    });
  }
  const values: number[] = [];
  for (let line = headerLine + 1; line < lines.length && values.length < count; line++) {
    // In columns of fixed width, a minus sign may touch the number before it.
    for (const word of lines[line].split(/[\s,]+|(?<=[\d.])(?=-)/).filter(Boolean)) {
      if (!Number.isFinite(numberOf(word)))
        throw new InputError(`expected a number, but found "${word.slice(0, 40)}"`, {
          place: { file, line: line + 1 },
        });
      values.push(numberOf(word));
    }
  }
  if (values.length < count)
    throw new InputError(`the record announces ${count} points, but holds ${values.length}`, { place: { file } });
  // The last line may be filled up with zeros.
  values.length = count;
  return { times: values.map((_, k) => k * step), values };
}

function columnIndex({ names, values }: TableRow, wanted: string | number, file: string): number {
  const named = (isSame: (name: string) => boolean): number => names.findIndex(isSame);
  const index =
    typeof wanted === "number"
      ? wanted - 1
      : names.includes(wanted)
        ? names.indexOf(wanted)
        : named((name) => name.toLowerCase() === wanted.toLowerCase());
  if (values[index] !== undefined) return index;
  const byName = typeof wanted === "string" && names.length > 0;
  throw new InputError(`there is no column ${JSON.stringify(wanted)}`, {
    place: { file },
    hint: byName ? suggest(wanted, names) : `The columns count from 1 to ${values.length}.`,
  });
}

/** The times are in the column named t or time, or else in the first. The values are in the only other. */
export function readTableRecord(file: string, { column, time, step }: RecordLayout): TimeRecord {
  const rows = readTable(file);
  const [first] = rows;
  const usual = Math.max(
    0,
    first.names.findIndex((name) => /^(t|time)$/i.test(name)),
  );
  const clock = step === undefined ? columnIndex(first, time ?? usual + 1, file) : undefined;
  const others = [...first.values.keys()].filter((index) => index !== clock);
  if (others.length === 0) {
    throw new InputError("the table has one column, and so no times", {
      place: { file },
      hint: 'Give the time between its rows as "step".',
    });
  }
  if (column === undefined && others.length > 1) {
    throw new InputError(`${others.length} columns of the table could be the signal`, {
      place: { file },
      hint: `Pick one with "column": ${others.map((index) => first.names[index] ?? index + 1).join(", ")}.`,
    });
  }
  const index = column === undefined ? others[0] : columnIndex(first, column, file);
  const times = rows.map(({ values }, k) => (clock === undefined ? k * (step ?? 0) : values[clock]));
  const fault = times.findIndex((value, k) => value <= times[k - 1]);
  if (fault >= 0) {
    throw new InputError(`the times must ascend, but ${times[fault]} follows ${times[fault - 1]}`, {
      place: { file, line: rows[fault].line },
      hint: 'If the times are in another column, name it with "time".',
    });
  }
  return { times, values: rows.map(({ values }) => values[index]) };
}
