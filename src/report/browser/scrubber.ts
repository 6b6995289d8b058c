import { button, element, oncePerFrame } from "./dom.js";

const PLAY = { milliseconds: 6000, longestFrame: 600 };

/** A slider through frames, with a button that plays them in a loop. */
export class Scrubber {
  readonly root: HTMLElement;
  private readonly slider: HTMLInputElement;
  private readonly label = element("output", { "aria-live": "off" });
  private readonly player = button("Play", () => this.setPlaying(this.request === undefined));
  private request?: number;

  constructor(
    name: string,
    private readonly count: number,
    public index: number,
    private readonly labelOf: (index: number) => string,
    private readonly onChange: () => void,
  ) {
    this.slider = element("input", { type: "range", min: 0, max: count - 1, value: index, "aria-label": name });
    const follow = oncePerFrame(() => this.moveTo(this.slider.valueAsNumber));
    this.slider.addEventListener("input", () => {
      this.setPlaying(false);
      follow();
    });
    this.root = element("div", { class: "scrubber" }, this.player, this.slider, this.label);
    this.root.hidden = count < 2;
    this.showLabel();
  }

  private showLabel(): void {
    this.label.textContent = this.slider.ariaValueText = this.labelOf(this.index);
  }

  private moveTo(index: number): void {
    if (index === this.index) return;
    this.slider.valueAsNumber = this.index = index;
    this.showLabel();
    this.onChange();
  }

  private setPlaying(isPlaying: boolean): void {
    if (this.request !== undefined) cancelAnimationFrame(this.request);
    this.request = undefined;
    this.player.textContent = isPlaying ? "Pause" : "Play";
    if (!isPlaying) return;
    const [start, first] = [performance.now(), this.index + 1];
    const period = Math.min(PLAY.longestFrame, PLAY.milliseconds / this.count);
    const advance = (): void => {
      this.request = requestAnimationFrame(advance);
      this.moveTo((first + Math.floor((performance.now() - start) / period)) % this.count);
    };
    advance();
  }
}
