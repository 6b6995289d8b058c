import type { Shell } from "../content.js";
import type { Range } from "../ranges.js";
import { Camera } from "./camera.js";
import { channelsOf } from "./colours.js";
import { element, oncePerFrame, onWidth } from "./dom.js";
import { drawArrows, drawAxes } from "./overlays.js";
import { Raster } from "./raster.js";
import { onTheme, themed } from "./theme.js";

export interface Shot {
  readonly points: Float64Array;
  /** What must stay in view. */
  readonly box: readonly Range[];
  readonly shell: Shell;
  /** From 0 to 1 at each point. */
  readonly levels: Float64Array;
  readonly palette: Uint8Array;
  readonly hasEdges: boolean;
  /** The points before they were displaced. */
  readonly rest?: Float64Array;
  readonly arrows?: Parameters<typeof drawArrows>[4];
}

const MOST_HEIGHT = 460;
const TURN = 0.12;
const KEYS: Readonly<Record<string, [right: number, down: number, factor?: number]>> = {
  ArrowLeft: [-TURN, 0],
  ArrowRight: [TURN, 0],
  ArrowUp: [0, -TURN],
  ArrowDown: [0, TURN],
  "+": [0, 0, 1.2],
  "-": [0, 0, 1 / 1.2],
};

/** The canvas on which a plane domain or a solid is drawn. */
export class Stage {
  readonly canvas = element("canvas", { role: "img" });
  readonly root = element("div", { class: "stage" }, this.canvas);
  private readonly camera = new Camera();
  private raster?: Raster;
  private shot?: Shot;
  private width = 0;

  /** `onProbe` is told the level under the pointer. */
  constructor(dimension: number, onProbe: (level?: number) => void) {
    const { canvas } = this;
    onTheme(() => this.draw());
    onWidth(this.root, (width) => {
      this.width = width;
      this.draw();
    });
    canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => onProbe(this.levelAt(offsetX, offsetY)));
    canvas.addEventListener("pointerleave", () => onProbe());
    if (dimension === 3) this.letTurn();
  }

  draw(shot = this.shot): void {
    this.shot = shot;
    const { canvas, camera, width } = this;
    const pen = canvas.getContext("2d");
    if (!shot || !pen || width === 0) return;
    const { points, box, shell, levels, palette, hasEdges, rest, arrows } = shot;
    camera.fit(box, width, MOST_HEIGHT);
    const ratio = Math.min(2, devicePixelRatio);
    const [columns, rows] = [width, camera.height].map((size) => Math.round(size * ratio));
    if (this.raster?.width !== columns || this.raster.height !== rows) {
      this.raster = new Raster(columns, rows);
      Object.assign(canvas, { width: columns, height: rows });
    }
    const { raster } = this;
    const screen = camera.project(points, ratio);
    raster.clear(channelsOf(themed("panel")));
    if (rest) raster.stroke(camera.project(rest, ratio), shell.outline, channelsOf(themed("muted")), 0.6);
    raster.fill(screen, shell.triangles, levels, palette, box.length === 3);
    if (hasEdges) raster.stroke(screen, shell.edges, [0, 0, 0], 0.25);
    raster.stroke(screen, shell.outline, channelsOf(themed("outline")), 0.9);
    pen.putImageData(raster.image, 0, 0);
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    drawAxes(pen, camera, box);
    if (arrows) drawArrows(pen, camera, raster, screen, arrows);
  }

  private levelAt(x: number, y: number): number | undefined {
    const { raster, width } = this;
    if (!raster) return undefined;
    const [column, row] = [x, y].map((place) => Math.floor((place * raster.width) / width));
    const pixel = row * raster.width + column;
    return Number.isFinite(raster.depths[pixel]) ? raster.levels[pixel] : undefined;
  }

  private letTurn(): void {
    const { canvas, camera } = this;
    const redraw = oncePerFrame(() => this.draw());
    canvas.tabIndex = 0;
    canvas.className = "turnable";
    canvas.addEventListener("pointerdown", ({ pointerId }) => canvas.setPointerCapture(pointerId));
    canvas.addEventListener("pointermove", ({ pointerId, movementX, movementY }) => {
      if (!canvas.hasPointerCapture(pointerId)) return;
      camera.move(movementX / 120, movementY / 120);
      redraw();
    });
    canvas.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key === "Home") camera.reset();
      else if (Object.hasOwn(KEYS, event.key)) camera.move(...KEYS[event.key]);
      else return;
      event.preventDefault();
      redraw();
    });
  }
}
