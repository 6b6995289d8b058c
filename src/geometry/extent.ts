/** The least and the greatest coordinate along each axis. */
export function extentOf({ points, dimension }: { points: Float64Array; dimension: number }): [number, number][] {
  return Array.from({ length: dimension }, (_, axis) => {
    let low = Infinity;
    let high = -Infinity;
    for (let k = axis; k < points.length; k += dimension) {
      if (points[k] < low) low = points[k];
      if (points[k] > high) high = points[k];
    }
    return [low, high];
  });
}

/** Such as "x from 0 to 1, y from -0.5 to 0.5". */
export function describeExtent(extent: readonly (readonly number[])[]): string {
  return extent
    .map((ends, axis) => `${"xyz"[axis]} from ${ends.map((x) => +x.toPrecision(10)).join(" to ")}`)
    .join(", ");
}

export function formatPoint(point: readonly number[]): string {
  return `(${point.map((x) => Number(x.toPrecision(6))).join(", ")})`;
}
