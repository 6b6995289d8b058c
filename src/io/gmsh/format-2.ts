import { elementDimension } from "../../geometry/raw/raw-mesh.js";
import { Elements, type ElementsOfType } from "./elements.js";
import type { Groups } from "./groups.js";
import { Nodes } from "./nodes.js";
import type { Scanner } from "./scanner.js";

/** Reads $Nodes or $ParametricNodes of format 2.2. */
export function readNodes2(scanner: Scanner, parametric: boolean): Nodes {
  const count = scanner.textInteger();
  const nodes = new Nodes(scanner, count);
  scanner.restOfLine();
  for (let i = 0; i < count; i++) {
    nodes.addTag(scanner.integer());
    nodes.readPoint();
    if (parametric) {
      const dimension = scanner.integer();
      scanner.integer();
      scanner.skipReals(dimension === 1 || dimension === 2 ? dimension : 0);
    }
    scanner.endRecord();
  }
  return nodes;
}

/** Reads $Elements of format 2.2, in which each element carries its physical group and its entity. */
export function readElements2(scanner: Scanner, nodes: Nodes, groups: Groups): Elements {
  const total = scanner.checkCount(scanner.textInteger(), 2, "elements");
  scanner.restOfLine();
  const elements = new Elements(scanner);
  const readTagCount = (): number => scanner.checkCount(scanner.integer(), 1, "tags");
  let last: { type: ElementsOfType; group: number; entity: number; membership: number } | undefined;

  const readRest = (type: ElementsOfType, tagCount: number, tag: number, offset: number): void => {
    const group = tagCount > 0 ? scanner.integer() : 0;
    const entity = tagCount > 1 ? scanner.integer() : 0;
    for (let i = 2; i < tagCount; i++) scanner.integer();
    if (last?.type !== type || last.group !== group || last.entity !== entity) {
      const dimension = elementDimension(type.shape);
      const key = group === 0 ? `${dimension} entity ${entity}` : `${dimension} group ${group}`;
      const membership = groups.membership(key, () => ({ dimension, tag: entity, physical: group ? [group] : [] }));
      last = { type, group, entity, membership };
    }
    type.read(nodes, "integer", tag, offset, last.membership);
  };

  for (let left = total; left > 0; ) {
    if (scanner.layout) {
      const type = elements.readType();
      const count = scanner.integer();
      if (count < 0 || count > left) throw scanner.error(`a block has ${count} elements, but ${left} remain`);
      const tagCount = readTagCount();
      for (let i = 0; i < count; i++) readRest(type, tagCount, scanner.integer(), scanner.start);
      left -= count;
    } else {
      const tag = scanner.integer();
      const offset = scanner.start;
      readRest(elements.readType(), readTagCount(), tag, offset);
      left--;
    }
  }
  return elements;
}
