import { expect, it } from "vitest";
import { readTable, streamTable } from "../../src/io/csv.js";
import { csvLine } from "../../src/io/csv-text.js";
import { scratchFolder } from "../support/scratch.js";

const file = scratchFolder();

async function streamed(path) {
  const rows = [];
  for await (const row of streamTable(path)) rows.push(row);
  return rows;
}

it.each([
  ["plain", "k,h\n1.5,-2\n3,4e2\n"],
  ["with a mark, CRLF and no last line end", "\uFEFFk,h\r\n1.5,-2\r\n3,400"],
  ["in UTF-16", Buffer.from("\uFEFFk\th\n1.5\t-2\n3\t400\n", "utf16le")],
  ["with semicolons and decimal commas", "k;h\n1,5;-2\n3;4,0E+02\n"],
  ["with a title, units and blank rows", 'Trial 3,\n\n"k [W/m K]", h (W/m²)\n-,-\n1.5, -2\n,\n3,4.0D+02\n'],
  ["in aligned columns", "# k    h\n  1.5   -2\n  3    400\n"],
])("reads a table %s", async (_, content) => {
  const path = file("table.csv", content);
  const rows = readTable(path);
  expect(rows.map(({ values }) => values)).toEqual([
    [1.5, -2],
    [3, 400],
  ]);
  expect(rows[0].names).toEqual(["k", "h"]);
  expect(await streamed(path)).toEqual(rows);
});

it.each([
  ["k,h\n1,2\n3,abc\n", /:3: expected a number in column h/],
  ["k,h\nabc,2\n3,4\n", /:2: expected a number in column k/],
  ["k,h\n1,2\n3\n", /:3: this row has 1 values/],
  ['k,h\n"1,234",2\n', /:2: .*thousands/s],
  ["k,h\n", /no row of numbers/],
  ["", /no row of numbers/],
])("refuses %j", async (content, message) => {
  const path = file("bad.csv", content);
  expect(() => readTable(path)).toThrow(message);
  await expect(streamed(path)).rejects.toThrow(message);
});

it("streams a table that spans many chunks", async () => {
  const rows = await streamed(file("long.csv", `n\n${Array.from({ length: 30_000 }, (_, n) => n).join("\n")}`));
  expect(rows.map(({ values }) => values[0])).toEqual(Array.from({ length: 30_000 }, (_, n) => n));
});

it("writes names so that a spreadsheet keeps them as text", () => {
  expect(csvLine(["=SUM(A1)", 'a,"b"', -1.5])).toBe(`'=SUM(A1),"a,""b""",-1.5\n`);
});
