import { type Range, ticksOf } from "../ranges.js";
import type { Camera } from "./camera.js";
import { tickLabels } from "./labels.js";
import type { Raster } from "./raster.js";
import { FONT, themed } from "./theme.js";

const ARROW_SPACING = 26;

function line(pen: CanvasRenderingContext2D, x0: number, y0: number, x1: number, y1: number): void {
  pen.moveTo(x0, y0);
  pen.lineTo(x1, y1);
}

/** Two rulers beside a plane domain, or three directions in the corner of a solid's picture. */
export function drawAxes(pen: CanvasRenderingContext2D, camera: Camera, box: readonly Range[]): void {
  Object.assign(pen, { font: FONT, fillStyle: themed("muted"), strokeStyle: themed("muted"), lineWidth: 1 });
  Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
  pen.beginPath();
  if (box.length === 3) {
    const [x, y] = [36, camera.height - 36];
    const unit = Math.hypot(...camera.rows[0]);
    for (const [axis, name] of [..."xyz"].entries()) {
      const [right, down] = [0, 1].map((row) => camera.rows[row][axis] / unit);
      line(pen, x, y, x + 22 * right, y + 22 * down);
      pen.fillText(name, x + 30 * right, y + 30 * down);
    }
  } else {
    const [left, bottom, , right, top] = camera.project([box[0][0], box[1][0], box[0][1], box[1][1]]);
    const [xs, ys] = [ticksOf(box[0], (right - left) / 80), ticksOf(box[1], (bottom - top) / 60)];
    line(pen, left, bottom + 5, right, bottom + 5);
    line(pen, left - 5, bottom, left - 5, top);
    for (const [k, label] of tickLabels(xs).entries()) {
      const [x] = camera.project([xs[k], 0]);
      line(pen, x, bottom + 5, x, bottom + 9);
      pen.fillText(label, x, bottom + 18);
    }
    pen.fillText("x", (left + right) / 2, bottom + 33);
    pen.textAlign = "right";
    const labels = tickLabels(ys);
    for (const [k, label] of labels.entries()) {
      const [, y] = camera.project([0, ys[k]]);
      line(pen, left - 5, y, left - 9, y);
      pen.fillText(label, left - 12, y);
    }
    const widest = Math.max(0, ...labels.map((label) => pen.measureText(label).width));
    pen.fillText("y", Math.max(7, left - 20 - widest), (top + bottom) / 2);
  }
  pen.stroke();
}

/** An arrow at the point nearest to the middle of each square of the screen. One of length `longest` fills its square. */
export function drawArrows(
  pen: CanvasRenderingContext2D,
  { rows, width }: Camera,
  raster: Raster,
  screen: Float64Array,
  { vectors, longest }: { vectors: ArrayLike<number>; longest: number },
): void {
  const ratio = raster.width / width;
  const nearest = new Map<number, { point: number; distance: number }>();
  for (let point = 0; 3 * point < screen.length; point++) {
    if (!raster.shows(Math.floor(screen[3 * point]), Math.floor(screen[3 * point + 1]), screen[3 * point + 2]))
      continue;
    const [x, y] = [0, 1].map((axis) => screen[3 * point + axis] / ratio / ARROW_SPACING);
    const [square, distance] = [Math.floor(x) + width * Math.floor(y), Math.hypot((x % 1) - 0.5, (y % 1) - 0.5)];
    if (distance < (nearest.get(square)?.distance ?? 1)) nearest.set(square, { point, distance });
  }
  const dimension = rows[0].length;
  const scale = ARROW_SPACING / longest / Math.max(...rows.map((row) => Math.hypot(...row)));
  pen.beginPath();
  for (const { point } of nearest.values()) {
    const [dx, dy] = rows.map((row) => scale * row.reduce((sum, a, j) => sum + a * vectors[point * dimension + j], 0));
    if (!(Math.hypot(dx, dy) > 1.5)) continue;
    const [x, y] = [screen[3 * point] / ratio + dx / 2, screen[3 * point + 1] / ratio + dy / 2];
    line(pen, x - dx, y - dy, x, y);
    for (const side of [-0.18, 0.18]) line(pen, x - 0.3 * dx + side * dy, y - 0.3 * dy - side * dx, x, y);
  }
  // White on black shows on every colour.
  Object.assign(pen, { strokeStyle: "#0008", lineWidth: 2.6, lineCap: "round" }).stroke();
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 1.1 }).stroke();
}
