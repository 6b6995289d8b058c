import { InputError } from "../../support/errors.js";
import { cellAddress } from "../cell-map.js";
import { compactPoints, keepRows } from "../compact.js";
import { unionOfFacets } from "../facets.js";
import { checkCellCount } from "../limits.js";
import type { CellBlock, CellShape, Facets, Mesh } from "../mesh.js";
import { pointsPerCell, referenceCells } from "../reference-cell.js";
import { boundaryFacets } from "../topology.js";
import { VertexSets } from "../vertex-sets.js";
import { completeCells } from "./complete.js";
import { FacetOwners } from "./facet-owners.js";
import { flatten } from "./flatten.js";
import { orientCells } from "./orient.js";
import { type ElementList, type ElementShape, elementDimension, elementError, type RawMesh } from "./raw-mesh.js";

/** On average over the elements. It keeps the memory for regions and sides in proportion to the file. */
const MAX_NAMES_PER_ELEMENT = 200;

const REMESH = "Mesh that part again, with smaller cells where the boundary bends or narrows.";

type CellList = ElementList & { readonly shape: CellShape };

/** The cells of a list, once each. */
interface Distinct {
  readonly list: CellList;
  readonly block: CellBlock;
  /** For each element of the list, its cell's index in the block. */
  readonly indices: Int32Array;
}

/**
 * Turns the contents of a mesh file into a mesh, or refuses them. The elements of the highest dimension are its cells,
 * and those one lower name its sides. Elements that are neither cells nor facets of cells are left out.
 */
export function buildMesh(raw: RawMesh): Mesh {
  const lists = raw.elements.filter(({ nodes }) => nodes.length > 0);
  const dimension = ([3, 2, 1] as const).find((d) => lists.some(({ shape }) => elementDimension(shape) === d));
  if (!dimension) {
    throw new InputError("the file has no cells", { hint: "Generate the mesh before saving it." });
  }
  checkGroupCount(raw);
  const cellLists = lists.filter((list): list is CellList => elementDimension(list.shape) === dimension);
  checkKinds(cellLists);
  const parts = cellLists.map(distinctCells);
  const cellCount = parts.reduce((sum, { block }) => sum + block.count, 0);
  checkCellCount(cellCount, "Use a coarser mesh.");

  const compact = compactPoints(
    raw.points,
    3,
    parts.map(({ block }) => block.nodes),
  );
  let points = flatten(compact.points, dimension);
  const blocks = parts.map(({ list, block, indices }) => {
    if (list.width < pointsPerCell(block)) ({ points, block } = completeCells(points, dimension, block));
    const fault = orientCells(points, block);
    if (!fault) return block;
    const what = {
      degenerate: `is degenerate: it repeats a node or has no ${["length", "area", "volume"][dimension - 1]}`,
      tangled: "is tangled: part of it is turned inside out",
    };
    throw elementError(list, indices.indexOf(fault.index), what[fault.kind], REMESH);
  });

  const elementOf = (cell: number): [ElementList, number] => {
    const { blockIndex, index } = cellAddress({ blocks }, cell);
    return [parts[blockIndex].list, parts[blockIndex].indices.indexOf(index)];
  };
  const owners = new FacetOwners(blocks, (cell, other) => {
    const [list, index] = elementOf(other);
    return elementError(...elementOf(cell), `overlaps ${list.identify(index).name}`, REMESH);
  });
  const facetLists = lists.filter(({ shape }) => elementDimension(shape) === dimension - 1);
  return {
    dimension,
    points,
    blocks,
    cellCount,
    regions: collectRegions(raw, parts),
    sides: collectSides(raw, facetLists, compact.newNumbers, owners),
    boundary: boundaryFacets({ blocks }, owners.facets),
  };
}

function vertexNumbers(shape: ElementShape): number[] {
  return shape === "point" ? [0] : referenceCells[shape].vertices.map((_, vertex) => vertex);
}

function orderOf({ shape, width }: CellList): 1 | 2 {
  return width === referenceCells[shape].vertices.length ? 1 : 2;
}

function checkGroupCount({ elements, memberships }: RawMesh): void {
  let spare = 1e6;
  for (const { membership } of elements) {
    for (let i = 0; i < membership.length; i++) spare += MAX_NAMES_PER_ELEMENT - memberships[membership[i]].length;
  }
  if (spare >= 0) return;
  throw new InputError(`the elements go by more than ${MAX_NAMES_PER_ELEMENT} group names and numbers each`, {
    hint: "Keep only the groups that the problem uses.",
  });
}

/** Only triangles and quadrilaterals of one order can meet facet to facet. */
function checkKinds([first, ...others]: readonly CellList[]): void {
  const kind = ({ width, shape }: CellList): string => `${width}-node ${shape}`;
  for (const list of others) {
    const solid = elementDimension(list.shape) === 3;
    if (!solid && orderOf(list) === orderOf(first)) continue;
    const fault = `is of another kind (${kind(list)}) than ${first.identify(0).name} (${kind(first)})`;
    const hint = solid ? "Use tetrahedra alone or hexahedra alone, of one order." : "Give all cells the same order.";
    throw elementError(list, 0, fault, hint);
  }
}

function distinctCells(list: CellList): Distinct {
  const { shape, width, nodes, membership } = list;
  const vertices = vertexNumbers(shape);
  const sets = new VertexSets(vertices.length, membership.length);
  const indices = new Int32Array(membership.length);
  const isFirst = new Uint8Array(membership.length);
  for (let i = 0; i < indices.length; i++) {
    const before = sets.count;
    indices[i] = sets.add(nodes, i * width, vertices);
    isFirst[i] = sets.count - before;
  }
  const block = { shape, order: orderOf(list), count: sets.count, nodes: keepRows(nodes, width, isFirst) };
  return { list, block, indices };
}

/** Gathers numbers under the names of their memberships. */
function groupCollector({ memberships }: RawMesh): {
  groups: Map<string, number[]>;
  add(membership: number, member: number): void;
} {
  const groups = new Map<string, number[]>();
  const group = (name: string): number[] => {
    const members = groups.get(name) ?? [];
    groups.set(name, members);
    return members;
  };
  const targets: (number[][] | undefined)[] = memberships.map(() => undefined);
  return {
    groups,
    add(membership, member) {
      targets[membership] ??= memberships[membership].map(group);
      for (const members of targets[membership]) members.push(member);
    },
  };
}

function collectRegions(raw: RawMesh, parts: readonly Distinct[]): Map<string, Int32Array> {
  const { groups, add } = groupCollector(raw);
  let first = 0;
  for (const { list, block, indices } of parts) {
    for (let i = 0; i < indices.length; i++) add(list.membership[i], first + indices[i]);
    first += block.count;
  }
  const ascending = (cells: readonly number[]): Int32Array =>
    cells.every((cell, i) => i === 0 || cell > cells[i - 1])
      ? new Int32Array(cells)
      : new Int32Array(cells).sort().filter((cell, i, all) => i === 0 || cell > all[i - 1]);
  return new Map([...groups].map(([name, cells]) => [name, ascending(cells)]));
}

function collectSides(
  raw: RawMesh,
  lists: readonly ElementList[],
  newNumbers: Int32Array,
  owners: FacetOwners,
): Map<string, Facets> {
  const { groups, add } = groupCollector(raw);
  for (const { shape, width, nodes, membership } of lists) {
    const renumbered = nodes.map((node) => newNumbers[node]);
    const vertices = vertexNumbers(shape);
    for (let i = 0; i < membership.length; i++) {
      const slot = owners.find(renumbered, i * width, vertices);
      if (slot >= 0) add(membership[i], slot);
    }
  }
  return new Map([...groups].map(([name, slots]) => [name, unionOfFacets([owners.facetsIn(slots)])]));
}
