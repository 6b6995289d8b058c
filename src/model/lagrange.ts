/** The weights with which values at the nodes give their polynomial at a time, or its first or second derivative. */
export function lagrangeWeights(nodes: readonly number[], time: number, order: number): number[] {
  return nodes.map((node, k) => {
    let [value, slope, curvature] = [1, 0, 0];
    for (const [j, other] of nodes.entries()) {
      if (j === k) continue;
      const [offset, gap] = [time - other, node - other];
      curvature = (curvature * offset + 2 * slope) / gap;
      slope = (slope * offset + value) / gap;
      value *= offset / gap;
    }
    return [value, slope, curvature][order];
  });
}
