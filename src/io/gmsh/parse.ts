import type { Mesh } from "../../geometry/mesh.js";
import { buildMesh } from "../../geometry/raw/build-mesh.js";
import type { RawMesh } from "../../geometry/raw/raw-mesh.js";
import { withPlace } from "../../support/errors.js";
import type { Elements } from "./elements.js";
import { readElements2, readNodes2 } from "./format-2.js";
import { type Entities, readElements4, readEntities, readNodes4 } from "./format-4.js";
import { Groups } from "./groups.js";
import type { Nodes } from "./nodes.js";
import { Scanner } from "./scanner.js";

/** Reads a Gmsh mesh of format 2.2 or 4.1, text or binary. The file's name is used only in messages. */
export function parseGmsh(bytes: Uint8Array, fileName: string): Mesh {
  return withPlace({ file: fileName }, () => buildMesh(readSections(new Scanner(withoutMark(bytes), fileName))));
}

/** Removes a byte-order mark, and the UTF-16 that it may announce. */
function withoutMark(bytes: Uint8Array): Uint8Array {
  const startsWith = (...mark: number[]): boolean => mark.every((byte, i) => bytes[i] === byte);
  if (startsWith(0xef, 0xbb, 0xbf)) return bytes.subarray(3);
  const encoding = startsWith(0xff, 0xfe) ? "utf-16le" : startsWith(0xfe, 0xff) ? "utf-16be" : undefined;
  return encoding ? Buffer.from(new TextDecoder(encoding).decode(bytes)) : bytes;
}

/** Reads $MeshFormat, tells the scanner how numbers are stored, and returns the major version. */
function readFormat(scanner: Scanner): 2 | 4 {
  const resave = "Save it with gmsh -format msh41, or -format msh22.";
  let opening = scanner.word();
  for (; opening === "$Comments"; opening = scanner.word()) scanner.skipSection("Comments");
  if (opening !== "$MeshFormat") {
    throw scanner.expected("$MeshFormat", `This is not a Gmsh mesh, or it is of format 1. ${resave}`);
  }
  const version = Number(scanner.word());
  if (![2, 2.1, 2.2, 4.1].includes(version)) throw scanner.expected("format 2.2 or 4.1", resave);
  const fileType = scanner.textInteger();
  if (fileType !== 0 && fileType !== 1) throw scanner.expected("0 for text or 1 for binary");
  const dataSize = scanner.textInteger();
  if (fileType === 1) {
    const sizeBytes = dataSize === 4 && version === 4.1 ? 4 : 8;
    if (dataSize !== sizeBytes) throw scanner.expected(`a data size of ${version === 4.1 ? "4 or 8" : "8"}`, resave);
    scanner.restOfLine();
    scanner.layout = { littleEndian: true, sizeBytes };
    const one = scanner.integer();
    if (one !== 1 && one !== 1 << 24) throw scanner.error("the number that shows the byte order is not 1");
    scanner.layout = { littleEndian: one === 1, sizeBytes };
  }
  if (scanner.word() !== "$EndMeshFormat") throw scanner.expected("$EndMeshFormat");
  return version === 4.1 ? 4 : 2;
}

function readSections(scanner: Scanner): RawMesh {
  const version = readFormat(scanner);
  const groups = new Groups();
  const entities: Entities = new Map();
  let nodes: Nodes | undefined;
  let elements: Elements | undefined;
  const oneMesh = "Open the file in Gmsh and save it again, as one mesh.";

  for (let opening = scanner.word(); opening !== ""; opening = scanner.word()) {
    if (!opening.startsWith("$") || opening.startsWith("$End")) throw scanner.expected("the start of a section");
    const name = opening.slice(1);
    if (name === "PhysicalNames") {
      groups.readNames(scanner);
    } else if (version === 4 && (name === "Entities" || name === "PartitionedEntities")) {
      if (elements) throw scanner.error(`${opening} comes after $Elements`, oneMesh);
      scanner.restOfLine();
      readEntities(scanner, entities, name !== "Entities");
    } else if (name === "Nodes" || (version === 2 && name === "ParametricNodes")) {
      if (nodes) throw scanner.error("the file has a second section of nodes", oneMesh);
      scanner.restOfLine();
      nodes = version === 4 ? readNodes4(scanner) : readNodes2(scanner, name !== "Nodes");
    } else if (name === "Elements") {
      if (elements) throw scanner.error("the file has a second section of elements", oneMesh);
      if (!nodes) throw scanner.error("no $Nodes section comes before $Elements");
      scanner.restOfLine();
      elements =
        version === 4 ? readElements4(scanner, nodes, entities, groups) : readElements2(scanner, nodes, groups);
    } else {
      scanner.skipSection(name);
      continue;
    }
    if (scanner.word() !== `$End${name}`) throw scanner.expected(`$End${name}`);
  }
  if (!nodes || !elements) {
    const hint = "Generate the mesh before saving it, as gmsh -2 or gmsh -3 does, and check that the file is whole.";
    throw scanner.error(`the file has no ${nodes ? "$Elements" : "$Nodes"} section`, hint);
  }
  return { points: nodes.points, elements: elements.lists(), memberships: groups.memberships() };
}
