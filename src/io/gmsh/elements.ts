import type { ElementList, ElementShape } from "../../geometry/raw/raw-mesh.js";
import type { Nodes } from "./nodes.js";
import type { Scanner } from "./scanner.js";

const inOrder = (count: number): number[] => Array.from({ length: count }, (_, i) => i);
const HEXAHEDRON_20 = [...inOrder(8), 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15];

/** By Gmsh's type number: the shape, and for each point in VTK's order its position in Gmsh's. */
const TYPES = new Map<number, [ElementShape, number[]]>([
  [15, ["point", [0]]],
  [1, ["interval", inOrder(2)]],
  [8, ["interval", inOrder(3)]],
  [2, ["triangle", inOrder(3)]],
  [9, ["triangle", inOrder(6)]],
  [3, ["quadrilateral", inOrder(4)]],
  [16, ["quadrilateral", inOrder(8)]],
  [10, ["quadrilateral", inOrder(9)]],
  [4, ["tetrahedron", inOrder(4)]],
  [11, ["tetrahedron", [...inOrder(8), 9, 8]]],
  [5, ["hexahedron", inOrder(8)]],
  [17, ["hexahedron", HEXAHEDRON_20]],
  [12, ["hexahedron", [...HEXAHEDRON_20, 22, 23, 21, 24, 20, 25, 26]]],
]);

const between = (first: number, last: number): number[] => inOrder(last - first + 1).map((i) => first + i);
const ONE_SOLID = "Mesh with tetrahedra alone or hexahedra alone: leave out Recombine, or recombine every surface.";

const UNSUPPORTED = [
  { types: [6, 13, 18], what: "prisms", hint: ONE_SOLID },
  { types: [7, 14, 19], what: "pyramids", hint: ONE_SOLID },
  {
    types: [...between(20, 33), ...between(36, 66), ...between(71, 75), ...between(90, 131), 137],
    what: "elements of order 3 or more",
    hint: "Mesh with -order 1 or -order 2. The degree of the solution is chosen apart from the order of the mesh.",
  },
];

/** The elements of one type, gathered as they are read. */
export class ElementsOfType {
  readonly width: number;
  private count = 0;
  private nodes = new Int32Array(0);
  private membership = new Int32Array(0);
  /** The number and the byte offset of each element, for messages. */
  private origins = new Float64Array(0);
  private readonly slots: Int32Array;

  constructor(
    private readonly scanner: Scanner,
    readonly shape: ElementShape,
    order: readonly number[],
  ) {
    this.width = order.length;
    this.slots = Int32Array.from(order, (_, position) => order.indexOf(position));
  }

  /** Reads the nodes of one element. Format 4.1 numbers them with size_t, and 2.2 with int. */
  read(nodes: Nodes, numbers: "size" | "integer", tag: number, offset: number, membership: number): void {
    const { scanner, width, slots, count } = this;
    if (count === this.membership.length) this.reserve(1);
    for (let i = 0; i < width; i++) {
      const node = numbers === "size" ? scanner.size() : scanner.integer();
      const position = nodes.find(node);
      if (position < 0) throw scanner.error(`element ${tag} uses node ${node}, which the file does not define`);
      this.nodes[count * width + slots[i]] = position;
    }
    scanner.endRecord();
    this.membership[count] = membership;
    this.origins[2 * count] = tag;
    this.origins[2 * count + 1] = offset;
    this.count++;
  }

  reserve(more: number): void {
    if (this.count + more <= this.membership.length) return;
    const capacity = Math.max(this.count + more, 2 * this.count);
    const { nodes, membership, origins } = this;
    this.nodes = new Int32Array(capacity * this.width);
    this.membership = new Int32Array(capacity);
    this.origins = new Float64Array(2 * capacity);
    this.nodes.set(nodes);
    this.membership.set(membership);
    this.origins.set(origins);
  }

  list(): ElementList {
    const { shape, width, count, origins, scanner } = this;
    return {
      shape,
      width,
      nodes: this.nodes.subarray(0, count * width),
      membership: this.membership.subarray(0, count),
      identify: (i) => ({ name: `element ${origins[2 * i]}`, place: scanner.place(origins[2 * i + 1]) }),
    };
  }
}

/** The elements of a file, by type. */
export class Elements {
  private readonly byType = new Map<number, ElementsOfType>();

  constructor(private readonly scanner: Scanner) {}

  /** Reads a type number, and refuses a type that is not supported. */
  readType(): ElementsOfType {
    const type = this.scanner.integer();
    const known = this.byType.get(type);
    if (known) return known;
    const supported = TYPES.get(type);
    if (!supported) {
      const named = UNSUPPORTED.find(({ types }) => types.includes(type));
      throw this.scanner.error(
        `${named ? `${named.what} (Gmsh type ${type})` : `elements of Gmsh type ${type}`} are not supported`,
        named?.hint ?? "Use lines, triangles, quadrilaterals, tetrahedra or hexahedra, of order 1 or 2.",
      );
    }
    const elements = new ElementsOfType(this.scanner, ...supported);
    this.byType.set(type, elements);
    return elements;
  }

  lists(): ElementList[] {
    return [...this.byType.values()].map((elements) => elements.list());
  }
}
