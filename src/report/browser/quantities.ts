import type { Frame, Scene } from "../content.js";

/** A number at each point, which can be given a colour. */
export interface Quantity {
  readonly label: string;
  of(frame: Frame): Float64Array;
}

function componentName(component: number, components: number, dimension: number): string {
  if (components === dimension) return "xyz"[component];
  return components === 9 ? "xyz"[Math.floor(component / 3)] + "xyz"[component % 3] : String(component);
}

export function magnitudes(values: ArrayLike<number>, components: number): Float64Array {
  const result = new Float64Array(values.length / components);
  for (let point = 0; point < result.length; point++) {
    let sum = 0;
    for (let c = 0; c < components; c++) sum += values[point * components + c] ** 2;
    result[point] = Math.sqrt(sum);
  }
  return result;
}

/** Each scalar field, and the magnitude and the components of each other one. */
export function quantitiesOf({ fields, surface }: Scene): Quantity[] {
  return fields.flatMap(({ name, components }, k): Quantity[] => {
    const parts = Array.from({ length: components }, (_, c) => ({
      label: components === 1 ? name : `${name} ${componentName(c, components, surface.dimension)}`,
      of(frame: Frame): Float64Array {
        const part = new Float64Array(frame[k].length / components);
        for (let point = 0; point < part.length; point++) part[point] = frame[k][point * components + c];
        return part;
      },
    }));
    return components === 1
      ? parts
      : [{ label: `|${name}|`, of: (frame) => magnitudes(frame[k], components) }, ...parts];
  });
}
