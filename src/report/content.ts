// What a page shows, as plain data. Node makes it, and the code in browser/ draws it.

export interface Axis {
  readonly label: string;
  readonly isLogarithmic?: boolean;
  /** For counts. */
  readonly isWhole?: boolean;
  /** What the axis covers at least. */
  readonly covers?: readonly [number, number];
}

export interface Curve {
  readonly label: string;
  readonly x: Float64Array;
  /** A value that is not finite leaves a gap. */
  readonly y: Float64Array;
  /** The half width of a band round the curve. */
  readonly radius?: Float64Array;
  readonly style?: "line" | "dashed" | "points" | "marked";
  /** A place in the palette. By default that of the curve in its chart. */
  readonly colour?: number;
}

export interface Chart {
  readonly kind: "chart";
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly curves: readonly Curve[];
}

/** Triangles and lines, by the numbers of their points. */
export interface Shell {
  readonly triangles: Int32Array;
  /** The boundary of a plane domain, or the sharp edges of a solid. */
  readonly outline: Int32Array;
  /** Those of the cells. A thinned shell has none. */
  readonly edges: Int32Array;
}

/** What can be seen of a mesh. */
export interface Surface {
  readonly dimension: 1 | 2 | 3;
  /** `dimension` coordinates for each point. In 1D they ascend. */
  readonly points: Float64Array;
  /** None in 1D, one in 2D. In 3D the whole body, and then the body with a corner cut away. */
  readonly shells: readonly Shell[];
}

export interface FieldName {
  readonly name: string;
  readonly components: number;
}

export interface Scene {
  readonly surface: Surface;
  readonly fields: readonly FieldName[];
  /** Whether the first vector field is a displacement. */
  readonly isSolid: boolean;
}

/** For each field of a scene, its components at each point. */
export type Frame = readonly (Float32Array | Float64Array)[];

export interface Film extends Scene {
  readonly kind: "film";
  /** What runs through the frames, such as "Time". */
  readonly axis: string;
  readonly labels: readonly string[];
  readonly frames: readonly Frame[];
  /** Whether the frames have nothing to do with each other, so that each starts with a scale of its own. */
  readonly isUnrelated?: boolean;
  readonly note?: string;
}

export type Block =
  | { readonly kind: "text" | "code" | "warning"; readonly text: string }
  | { readonly kind: "facts"; readonly rows: readonly (readonly [string, string])[] }
  | { readonly kind: "table"; readonly rows: readonly (readonly string[])[] }
  | Chart
  | Film;

export interface Section {
  readonly heading: string;
  readonly blocks: readonly Block[];
}

export interface Page {
  readonly title: string;
  readonly subtitle: string;
  readonly sections: readonly Section[];
}
