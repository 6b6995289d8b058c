import type { Range } from "../ranges.js";

/** Room for the axes of a plane domain, in CSS pixels. */
export const MARGIN = { left: 62, right: 20, top: 10, bottom: 40 };
/** A plane domain that is more slender is stretched. Its axes show that. */
const MOST_ASPECT = 12;
const START = { yaw: 0.6, pitch: 0.5, zoom: 1 };

/** A parallel projection that fits a box into a canvas. */
export class Camera {
  pose = START;
  width = 0;
  height = 0;
  /** Takes a vector to the screen: to the right, down, and towards the viewer. */
  rows: number[][] = [];
  private centre: number[] = [];
  private origin: number[] = [];

  reset(): void {
    this.pose = START;
  }

  move(right: number, down: number, factor = 1): void {
    const { yaw, pitch, zoom } = this.pose;
    this.pose = {
      yaw: yaw - right,
      pitch: Math.max(-Math.PI / 2, Math.min(Math.PI / 2, pitch + down)),
      zoom: Math.max(0.5, Math.min(8, zoom * factor)),
    };
  }

  fit(box: readonly Range[], width: number, mostHeight: number): void {
    const sizes = box.map(([low, high]) => high - low);
    this.centre = box.map(([low, high]) => (low + high) / 2);
    this.width = width;
    if (box.length === 2) {
      const aspect = Math.max(1 / MOST_ASPECT, Math.min(MOST_ASPECT, sizes[0] / sizes[1]));
      const room = Math.max(20, width - MARGIN.left - MARGIN.right);
      const high = Math.min(mostHeight - MARGIN.top - MARGIN.bottom, room / aspect);
      this.height = Math.ceil(high + MARGIN.top + MARGIN.bottom);
      this.origin = [MARGIN.left + room / 2, MARGIN.top + high / 2, 0];
      this.rows = [
        [(high * aspect) / sizes[0], 0],
        [0, -high / sizes[1]],
        [0, 0],
      ];
      return;
    }
    const { yaw, pitch, zoom } = this.pose;
    this.height = Math.min(width, mostHeight);
    this.origin = [width / 2, this.height / 2, 0];
    // The box must fit however it is spun round its upright axis, and at the first pitch.
    const across = Math.hypot(sizes[0], sizes[1]);
    const upright = across * Math.sin(START.pitch) + sizes[2] * Math.cos(START.pitch);
    const scale = 0.94 * zoom * Math.min(width / across, this.height / upright);
    const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
    this.rows = [
      [cos, sin, 0],
      [sin * Math.sin(pitch), -cos * Math.sin(pitch), -Math.cos(pitch)],
      [sin * Math.cos(pitch), -cos * Math.cos(pitch), Math.sin(pitch)],
    ].map((row) => row.map((entry) => entry * scale));
  }

  /** Three numbers for each point, in units of 1 / `ratio` CSS pixels. */
  project(points: ArrayLike<number>, ratio = 1): Float64Array {
    const { rows, centre, origin } = this;
    const dimension = centre.length;
    const screen = new Float64Array((3 * points.length) / dimension);
    for (let i = 0; i < 3; i++) {
      const [a, b, c = 0] = rows[i].map((entry) => ratio * entry);
      const [x, y, z] = centre;
      const shift = ratio * origin[i];
      for (let from = 0, to = i; to < screen.length; from += dimension, to += 3) {
        const inPlane = shift + a * (points[from] - x) + b * (points[from + 1] - y);
        screen[to] = dimension === 3 ? inPlane + c * (points[from + 2] - z) : inPlane;
      }
    }
    return screen;
  }
}
