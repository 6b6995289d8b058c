import type { Progress } from "../support/progress.js";

/** Shows progress on standard error once work has proved to be long: in place on a terminal, in rare lines in a log. */
export class ProgressLine {
  private readonly isTerminal = process.stderr.isTTY;
  private due = performance.now() + (this.isTerminal ? 500 : 3000);
  private isShown = false;

  readonly show = ({ stage, done, total, detail }: Progress): void => {
    const now = performance.now();
    if (now < this.due) return;
    this.due = now + (this.isTerminal ? 100 : 5000);
    const text = [stage, total ? `${done} of ${total}` : done > 0 && done, detail && `(${detail})`]
      .filter(Boolean)
      .join(" ");
    process.stderr.write(this.isTerminal ? `\r\x1b[K${text}` : `${text}\n`);
    this.isShown = true;
  };

  clear(): void {
    if (this.isShown && this.isTerminal) process.stderr.write("\r\x1b[K");
  }
}
