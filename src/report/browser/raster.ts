import { LEVELS } from "./colours.js";

const OPAQUE = 0xff000000;
/** From the upper left, in the screen's axes. */
const LIGHT = [-0.3, -0.45, 0.84];
const AMBIENT = 0.62;

/**
 * Draws with a depth buffer and without a GPU. Points have three coordinates in pixels: to the right, down, and
 * towards the viewer. A level is interpolated before it is given a colour, so no colour appears that is not on the scale.
 */
export class Raster {
  readonly image: ImageData;
  readonly depths: Float32Array;
  /** From 0 to 1, where something has been drawn. */
  readonly levels: Float32Array;
  private readonly pixels: Uint32Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer);
    this.depths = new Float32Array(width * height);
    this.levels = new Float32Array(width * height);
  }

  clear([red, green, blue]: readonly number[]): void {
    this.pixels.fill(OPAQUE | (blue << 16) | (green << 8) | red);
    this.depths.fill(Number.NEGATIVE_INFINITY);
  }

  fill(points: Float64Array, triangles: Int32Array, heights: Float64Array, palette: Uint8Array, isLit: boolean): void {
    const { width, height, pixels, depths, levels } = this;
    for (let k = 0; k < triangles.length; k += 3) {
      // The corners a, b, c from the top down.
      let a = triangles[k];
      let b = triangles[k + 1];
      let c = triangles[k + 2];
      if (points[3 * a + 1] > points[3 * b + 1]) [a, b] = [b, a];
      if (points[3 * b + 1] > points[3 * c + 1]) [b, c] = [c, b];
      if (points[3 * a + 1] > points[3 * b + 1]) [a, b] = [b, a];
      const x0 = points[3 * a];
      const y0 = points[3 * a + 1];
      const x1 = points[3 * b] - x0;
      const y1 = points[3 * b + 1] - y0;
      const x2 = points[3 * c] - x0;
      const y2 = points[3 * c + 1] - y0;
      const area = x1 * y2 - x2 * y1;
      const h1 = heights[b] - heights[a];
      const h2 = heights[c] - heights[a];
      if (area === 0 || !Number.isFinite(area + h1 + h2)) continue;
      const z1 = points[3 * b + 2] - points[3 * a + 2];
      const z2 = points[3 * c + 2] - points[3 * a + 2];
      const zx = (z1 * y2 - z2 * y1) / area;
      const zy = (z2 * x1 - z1 * x2) / area;
      const hx = (h1 * y2 - h2 * y1) / area;
      const hy = (h2 * x1 - h1 * x2) / area;
      const facing = Math.abs(LIGHT[2] - LIGHT[0] * zx - LIGHT[1] * zy) / Math.sqrt(1 + zx * zx + zy * zy);
      const light = isLit ? Math.floor(256 * (AMBIENT + (1 - AMBIENT) * facing)) : 256;
      const lastRow = Math.min(height - 1, Math.floor(y0 + y2 - 0.5));
      for (let row = Math.max(0, Math.ceil(y0 - 0.5)); row <= lastRow; row++) {
        const y = row + 0.5 - y0;
        const long = (x2 * y) / y2;
        const short = y < y1 || y1 === y2 ? (x1 * y) / y1 : x1 + ((x2 - x1) * (y - y1)) / (y2 - y1);
        const first = Math.max(0, Math.ceil(x0 + Math.min(long, short) - 0.501));
        const last = Math.min(width - 1, Math.floor(x0 + Math.max(long, short) - 0.499));
        let depth = points[3 * a + 2] + zy * y + zx * (first + 0.5 - x0);
        let level = heights[a] + hy * y + hx * (first + 0.5 - x0);
        for (let i = row * width + first, end = row * width + last; i <= end; i++, depth += zx, level += hx) {
          if (depth <= depths[i]) continue;
          const at = 3 * (level <= 0 ? 0 : level >= 1 ? LEVELS - 1 : (level * LEVELS) | 0);
          depths[i] = depth;
          levels[i] = level;
          pixels[i] =
            OPAQUE |
            (((palette[at + 2] * light) >> 8) << 16) |
            (((palette[at + 1] * light) >> 8) << 8) |
            ((palette[at] * light) >> 8);
        }
      }
    }
  }

  /** Whether nothing hides a point. Lines lie on the faces, so they get some slack. */
  shows(column: number, row: number, depth: number): boolean {
    const isInside = column >= 0 && column < this.width && row >= 0 && row < this.height;
    return isInside && depth + 3 >= this.depths[row * this.width + column];
  }

  /** Smooth lines between pairs of points. */
  stroke(points: Float64Array, pairs: Int32Array, colour: readonly number[], opacity: number): void {
    const { data } = this.image;
    for (let k = 0; k < pairs.length; k += 2) {
      const [a, b] = [3 * pairs[k], 3 * pairs[k + 1]];
      const along = Math.abs(points[b] - points[a]) >= Math.abs(points[b + 1] - points[a + 1]) ? 0 : 1;
      const [from, to] = [points[a + along], points[b + along]];
      const end = Math.min(Math.max(from, to), along ? this.height : this.width);
      for (let major = Math.max(0, Math.ceil(Math.min(from, to) - 0.5)); major + 0.5 < end; major++) {
        const share = (major + 0.5 - from) / (to - from);
        const across = points[a + 1 - along] + share * (points[b + 1 - along] - points[a + 1 - along]) - 0.5;
        const depth = points[a + 2] + share * (points[b + 2] - points[a + 2]);
        for (let minor = Math.floor(across); minor < across + 1; minor++) {
          const [column, row] = along ? [minor, major] : [major, minor];
          if (!this.shows(column, row, depth)) continue;
          const weight = opacity * (1 - Math.abs(minor - across));
          const at = 4 * (row * this.width + column);
          for (let c = 0; c < 3; c++) data[at + c] += weight * (colour[c] - data[at + c]);
        }
      }
    }
  }
}
