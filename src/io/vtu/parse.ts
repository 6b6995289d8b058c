import { XMLParser } from "fast-xml-parser";
import { InputError } from "../../support/errors.js";
import { binaryNumbers, fromBase64, type Storage, textNumbers } from "./arrays.js";

/** An array is decoded only when it is asked for, so that one that nobody needs can do no harm. */
export interface VtuArray {
  readonly components: number;
  /** `components` numbers for each point or cell in turn. */
  values(): Float64Array;
}

/** A part of a grid, with points of its own. Most files have one. */
export interface VtuPiece {
  readonly pointCount: number;
  readonly cellCount: number;
  /** Three coordinates for each point. */
  points(): Float64Array;
  /** VTK's number for each cell's type, the cells' points one after another, and where each cell ends among those. */
  cells(): Record<"types" | "connectivity" | "offsets", Float64Array>;
  readonly pointData: ReadonlyMap<string, VtuArray>;
  readonly cellData: ReadonlyMap<string, VtuArray>;
}

/** Attributes go by their names after an @, and children come in lists. */
type Element = Readonly<Record<string, unknown>>;

const attribute = (element: Element | undefined, name: string): string | undefined =>
  element?.[`@${name}`] as string | undefined;

function children(element: Element | undefined, ...[name, ...deeper]: string[]): Element[] {
  const found = (element?.[name] ?? []) as Element[];
  return deeper.length > 0 ? found.flatMap((child) => children(child, ...deeper)) : found;
}

function countIn(element: Element, name: string, usual?: number): number {
  const count = Number(attribute(element, name) ?? usual);
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw new InputError(`${name} is missing, or is no whole number`);
}

/** Raw appended data are not XML, so they are cut off first. They start after an underscore. */
function split(file: Uint8Array): { root: Element; appended: Buffer } {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  const tag = bytes.indexOf("<AppendedData");
  const tagEnd = bytes.indexOf(">", tag) + 1;
  const text = tag < 0 ? bytes.toString() : `${bytes.toString("utf8", 0, tagEnd)}</AppendedData></VTKFile>`;
  if (!text.includes("<VTKFile")) {
    throw new InputError("it is not a VTK file in XML", { hint: "Save it as an XML unstructured grid (.vtu)." });
  }
  if (text.includes("<!DOCTYPE")) throw new InputError("it has a DOCTYPE, which no VTK file has");
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "@",
    parseTagValue: false,
    alwaysCreateTextNode: true,
    htmlEntities: true,
    isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
  });
  try {
    const [root] = children(parser.parse(text), "VTKFile");
    return { root, appended: bytes.subarray(tag < 0 ? bytes.length : bytes.indexOf("_", tagEnd) + 1) };
  } catch (cause) {
    throw new InputError("its XML is cut short or damaged", { cause });
  }
}

function storageOf(root: Element): Storage {
  const compressor = attribute(root, "compressor");
  if (compressor && compressor !== "vtkZLibDataCompressor") {
    throw new InputError(`the compressor ${compressor.slice(0, 40)} cannot be read`, {
      hint: "Save the file with zlib, or without compression.",
    });
  }
  return {
    isLittleEndian: attribute(root, "byte_order") !== "BigEndian",
    wordSize: attribute(root, "header_type") === "UInt64" ? 8 : 4,
    isCompressed: Boolean(compressor),
  };
}

/** The pieces of an XML unstructured grid: ASCII, base64 or appended raw data, plain or compressed by zlib. */
export function parseVtu(file: Uint8Array): VtuPiece[] {
  const { root, appended } = split(file);
  const pieces = children(root, "UnstructuredGrid", "Piece");
  if (pieces.length === 0) {
    throw new InputError(`it holds no unstructured grid (its type is ${attribute(root, "type")?.slice(0, 40)})`, {
      hint: "Save it as an XML unstructured grid (.vtu).",
    });
  }
  const isRaw = attribute(children(root, "AppendedData")[0], "encoding") === "raw";

  const decode = (array: Element): Float64Array => {
    const [format, type = ""] = [attribute(array, "format") ?? "ascii", attribute(array, "type")];
    const text = String(array["#text"] ?? "");
    if (format === "ascii") return textNumbers(text);
    if (format === "binary") return binaryNumbers(fromBase64(text), type, storageOf(root));
    const rest = appended.subarray(countIn(array, "offset"));
    return binaryNumbers(isRaw ? rest : fromBase64(rest.toString("latin1").split("<")[0]), type, storageOf(root));
  };

  const read = (name: string, array: Element | undefined, length?: number): Float64Array => {
    try {
      if (!array) throw new InputError("it is missing");
      const values = decode(array);
      if (length === undefined || values.length === length) return values;
      throw new InputError(`it has ${values.length} numbers in place of ${length}`);
    } catch (cause) {
      if (!(cause instanceof InputError)) throw cause;
      throw new InputError(`the array ${name} cannot be read: ${cause.reason}`, { hint: cause.hint, cause });
    }
  };

  return pieces.map((piece) => {
    const [pointCount, cellCount] = [countIn(piece, "NumberOfPoints"), countIn(piece, "NumberOfCells", 0)];
    const arraysIn = (section: string): Map<string, Element> =>
      new Map(children(piece, section, "DataArray").map((array) => [attribute(array, "Name") ?? "", array]));
    const dataIn = (section: string, count: number): Map<string, VtuArray> =>
      new Map(
        [...arraysIn(section)].map(([name, array]) => {
          const components = countIn(array, "NumberOfComponents", 1) || 1;
          return [name, { components, values: () => read(name, array, components * count) }];
        }),
      );
    const ofCells = (name: string, length?: number): Float64Array => read(name, arraysIn("Cells").get(name), length);
    return {
      pointCount,
      cellCount,
      points: () => read("Points", children(piece, "Points", "DataArray")[0], 3 * pointCount),
      cells() {
        const offsets = ofCells("offsets", cellCount);
        return { types: ofCells("types", cellCount), offsets, connectivity: ofCells("connectivity", offsets.at(-1)) };
      },
      pointData: dataIn("PointData", pointCount),
      cellData: dataIn("CellData", cellCount),
    };
  });
}
