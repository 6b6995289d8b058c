import { endianness } from "node:os";
import { type CellShape, type Mesh, pointCount } from "../geometry/mesh.js";
import { pointsPerCell } from "../geometry/reference-cell.js";
import { InputError } from "../support/errors.js";

/** Values at the points of a mesh. */
export interface PointField {
  readonly name: string;
  /** `components` numbers for each point in turn. */
  readonly values: Float64Array;
  /** 1 by default. A vector of 2 gets a third component of zero, so that ParaView draws it. */
  readonly components?: number;
}

/** One file of a time series. */
export interface SeriesEntry {
  readonly time: number;
  /** Relative to the PVD file, with forward slashes. */
  readonly file: string;
}

/** VTK's numbers for the cells of order 1 and 2. */
const CELL_TYPES: Record<CellShape, readonly [number, number]> = {
  interval: [3, 21],
  triangle: [5, 22],
  quadrilateral: [9, 28],
  tetrahedron: [10, 24],
  hexahedron: [12, 29],
};

const BYTE_ORDER = endianness() === "LE" ? "LittleEndian" : "BigEndian";

interface DataArray {
  readonly name: string;
  readonly type: "Float64" | "Int32" | "UInt8";
  readonly components: number;
  readonly parts: readonly (Float64Array | Int32Array | Uint8Array)[];
}

/** Text as the value of an attribute. XML has no way to write most control characters, so they become spaces. */
function quote(text: string): string {
  const legal = text.replace(/[\p{Cc}\ufffe\uffff]/gu, " ");
  return `"${legal.replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`)}"`;
}

function padToThree(values: Float64Array, components: number): Float64Array {
  if (components === 3) return values;
  const padded = new Float64Array((values.length / components) * 3);
  for (let k = 0, target = 0; k < values.length; target += 3) {
    for (let i = 0; i < components; i++) padded[target + i] = values[k++];
  }
  return padded;
}

function meshArrays({ points, dimension, blocks, cellCount }: Mesh): DataArray[] {
  const ends = new Int32Array(cellCount);
  const types = new Uint8Array(cellCount);
  let [cell, end] = [0, 0];
  for (const block of blocks) {
    const width = pointsPerCell(block);
    types.fill(CELL_TYPES[block.shape][block.order - 1], cell, cell + block.count);
    for (let index = 0; index < block.count; index++) {
      end += width;
      ends[cell++] = end;
    }
  }
  return [
    { name: "types", type: "UInt8", components: 1, parts: [types] },
    { name: "offsets", type: "Int32", components: 1, parts: [ends] },
    { name: "connectivity", type: "Int32", components: 1, parts: blocks.map(({ nodes }) => nodes) },
    { name: "Points", type: "Float64", components: 3, parts: [padToThree(points, dimension)] },
  ];
}

function fieldArray({ name, values, components = 1 }: PointField, points: number): DataArray {
  if (!name.trim()) throw new InputError("a field has no name");
  if (!Number.isInteger(components) || values.length !== components * points) {
    throw new InputError(
      `the field ${name} has ${values.length} values, not ${components} for each of ${points} points`,
    );
  }
  const plane = components === 2;
  return { name, type: "Float64", components: plane ? 3 : components, parts: [plane ? padToThree(values, 2) : values] };
}

/** The tags of some arrays and their bytes, each array after its length, one after another. */
function layOut(arrays: readonly DataArray[]): { tags: string[]; chunks: Uint8Array[] } {
  const chunks: Uint8Array[] = [];
  let offset = 0;
  const tags = arrays.map(({ name, type, components, parts }) => {
    const length = parts.reduce((sum, { byteLength }) => sum + byteLength, 0);
    for (const part of [BigUint64Array.of(BigInt(length)), ...parts]) {
      chunks.push(new Uint8Array(part.buffer, part.byteOffset, part.byteLength));
    }
    const shape = components > 1 ? ` NumberOfComponents="${components}"` : "";
    const tag = `<DataArray type="${type}" Name=${quote(name)}${shape} format="appended" offset="${offset}"/>`;
    offset += 8 + length;
    return tag;
  });
  return { tags, chunks };
}

/** Prepares a mesh once, and returns the function that gives the bytes of a VTU file for each set of fields on it. */
export function vtuEncoder(mesh: Mesh): (fields: readonly PointField[]) => Uint8Array {
  const ofMesh = meshArrays(mesh);
  const points = pointCount(mesh);
  return (fields) => {
    const repeated = fields.find(({ name }, i) => fields.findIndex((other) => other.name === name) < i);
    if (repeated) throw new InputError(`two fields are named ${repeated.name}`);
    const ofFields = fields.map((field) => fieldArray(field, points));
    // The data are stored in the reverse order of their tags. Otherwise meshio 5 can take one array for another.
    const { tags, chunks } = layOut([...ofMesh, ...ofFields.toReversed()]);
    const [types, offsets, connectivity, coordinates, ...fieldTags] = tags;
    const active = (role: string, components: number): string => {
      const first = ofFields.find((array) => array.components === components);
      return first ? ` ${role}=${quote(first.name)}` : "";
    };
    const head = [
      '<?xml version="1.0"?>',
      `<VTKFile type="UnstructuredGrid" version="1.0" byte_order="${BYTE_ORDER}" header_type="UInt64">`,
      "<UnstructuredGrid>",
      `<Piece NumberOfPoints="${points}" NumberOfCells="${mesh.cellCount}">`,
      `<PointData${active("Scalars", 1)}${active("Vectors", 3)}>`,
      ...fieldTags.reverse(),
      "</PointData>",
      `<Points>\n${coordinates}\n</Points>`,
      `<Cells>\n${connectivity}\n${offsets}\n${types}\n</Cells>`,
      "</Piece>",
      "</UnstructuredGrid>",
      '<AppendedData encoding="raw">',
      "_",
    ];
    return Buffer.concat([Buffer.from(head.join("\n")), ...chunks, Buffer.from("\n</AppendedData>\n</VTKFile>\n")]);
  };
}

/** The bytes of a VTU file. For a time series, `vtuEncoder` saves repeating the work on the mesh. */
export function encodeVtu(mesh: Mesh, fields: readonly PointField[] = []): Uint8Array {
  return vtuEncoder(mesh)(fields);
}

/** The text of a PVD file, which ParaView opens as an animation of the files that it lists. */
export function encodePvd(series: readonly SeriesEntry[]): string {
  return [
    '<?xml version="1.0"?>',
    '<VTKFile type="Collection" version="0.1">',
    "<Collection>",
    ...series.map(({ time, file }) => `<DataSet timestep="${time}" part="0" file=${quote(file)}/>`),
    "</Collection>",
    "</VTKFile>\n",
  ].join("\n");
}
