import { elementDimension } from "../../geometry/raw/raw-mesh.js";
import { Elements } from "./elements.js";
import type { Entity, Groups } from "./groups.js";
import { Nodes } from "./nodes.js";
import type { Scanner } from "./scanner.js";

/** By dimension and number, with a space between. */
export type Entities = Map<string, Entity>;

function readIntegers(scanner: Scanner, perRecord = 1): number[] {
  const length = perRecord * scanner.checkCount(scanner.size(), perRecord, "tags");
  return Array.from({ length }, () => scanner.integer());
}

function readDimension(scanner: Scanner): number {
  const dimension = scanner.integer();
  if (dimension < 0 || dimension > 3) throw scanner.error(`an entity has dimension ${dimension}`);
  return dimension;
}

/** Reads $Entities or $PartitionedEntities. A partition's entities go by the numbers of those they were cut from. */
export function readEntities(scanner: Scanner, entities: Entities, partitioned: boolean): void {
  if (partitioned) {
    scanner.size();
    readIntegers(scanner, 2);
  }
  const counts = [0, 1, 2, 3].map(() => scanner.checkCount(scanner.size(), 5, "entities"));
  counts.forEach((count, dimension) => {
    for (let i = 0; i < count; i++) {
      const own = scanner.integer();
      const [parentDimension, tag] = partitioned ? [scanner.integer(), scanner.integer()] : [dimension, own];
      if (partitioned) readIntegers(scanner);
      scanner.skipReals(dimension === 0 ? 3 : 6);
      const physical = readIntegers(scanner);
      if (dimension > 0) readIntegers(scanner);
      const isCut = parentDimension !== dimension;
      entities.set(`${dimension} ${own}`, isCut ? { dimension, tag: 0, physical: [] } : { dimension, tag, physical });
    }
  });
}

/** Reads the blocks of a section, given the number of records that its header announces. */
function readBlocks<T>(
  scanner: Scanner,
  what: string,
  prepare: (total: number) => T,
  readBlock: (into: T, readCount: () => number) => void,
): T {
  const blocks = scanner.checkCount(scanner.size(), 4, "blocks");
  const total = scanner.checkCount(scanner.size(), 2, what);
  const offset = scanner.start;
  const into = prepare(total);
  // The least and the greatest number follow. Some writers get them wrong.
  scanner.size();
  scanner.size();
  let left = total;
  const readCount = (): number => {
    const count = scanner.size();
    if (count < 0 || count > left) throw scanner.error(`a block has ${count} ${what}, but ${left} remain of ${total}`);
    left -= count;
    return count;
  };
  for (let block = 0; block < blocks; block++) readBlock(into, readCount);
  if (left > 0) throw scanner.error(`the file announces ${total} ${what}, but has ${total - left}`, undefined, offset);
  return into;
}

export function readNodes4(scanner: Scanner): Nodes {
  const prepare = (total: number): Nodes => new Nodes(scanner, total);
  return readBlocks(scanner, "nodes", prepare, (nodes, readCount) => {
    const dimension = readDimension(scanner);
    scanner.integer();
    const parametric = scanner.integer() !== 0;
    const count = readCount();
    for (let i = 0; i < count; i++) nodes.addTag(scanner.size());
    for (let i = 0; i < count; i++) {
      nodes.readPoint();
      if (parametric) scanner.skipReals(dimension);
      scanner.endRecord();
    }
  });
}

export function readElements4(scanner: Scanner, nodes: Nodes, entities: Entities, groups: Groups): Elements {
  const prepare = (): Elements => new Elements(scanner);
  return readBlocks(scanner, "elements", prepare, (elements, readCount) => {
    const dimension = readDimension(scanner);
    const tag = scanner.integer();
    const type = elements.readType();
    if (elementDimension(type.shape) !== dimension) {
      throw scanner.error(`an entity of dimension ${dimension} has elements of shape ${type.shape}`);
    }
    const count = scanner.checkCount(readCount(), 1 + type.width, "elements");
    const key = `${dimension} ${tag}`;
    const membership = groups.membership(key, () => entities.get(key) ?? { dimension, tag, physical: [] });
    type.reserve(count);
    for (let i = 0; i < count; i++) type.read(nodes, "size", scanner.size(), scanner.start, membership);
  });
}
