import type { Scanner } from "./scanner.js";

/** Beyond this, volumes and their squares would overflow. */
const GREATEST_COORDINATE = 1e30;

/** The nodes of a file, in its order, and the way from their numbers to their positions. */
export class Nodes {
  readonly points: Float64Array;
  private numbered = 0;
  private placed = 0;
  /** One more than the position, by number. Numbers beyond its end go in `scattered`. */
  private readonly table: Int32Array;
  private readonly scattered = new Map<number, number>();

  constructor(
    private readonly scanner: Scanner,
    count: number,
  ) {
    this.points = new Float64Array(3 * scanner.checkCount(count, 4, "nodes"));
    this.table = new Int32Array(4 * count + 1024);
  }

  /** The position of the node with this number, or -1. */
  find(tag: number): number {
    return tag >= 0 && tag < this.table.length ? this.table[tag] - 1 : (this.scattered.get(tag) ?? -1);
  }

  /** Gives the next node the number that was just read. */
  addTag(tag: number): void {
    if (this.find(tag) >= 0) throw this.scanner.error(`node ${tag} is defined twice`);
    if (tag >= 0 && tag < this.table.length) this.table[tag] = this.numbered + 1;
    else this.scattered.set(tag, this.numbered);
    this.numbered++;
  }

  /** Reads the coordinates of the next node. */
  readPoint(): void {
    for (let axis = 0; axis < 3; axis++) {
      const coordinate = this.scanner.real();
      if (!(Math.abs(coordinate) <= GREATEST_COORDINATE)) {
        throw this.scanner.error(`a node has the coordinate ${coordinate}`);
      }
      this.points[this.placed++] = coordinate;
    }
  }
}
