// The last image that the worker painted for a plot. It is moved and stretched to follow a gesture
// until the next one arrives, and only one is ever being painted.

import { Sheet } from "../painter/client.ts";
import type { Grid, Scene } from "../painter/protocol.ts";
import { type Pen, size } from "./frame.ts";

/** A changing picture is painted roughly, and sharply once still for this long. */
const STILL_MS = 140;
/** The most pixels to a CSS pixel in a rough picture, and in one that follows a slider. */
const [ROUGH_RATIO, HASTY_RATIO] = [1, 0.5];

export class Picture {
  private readonly sheet = new Sheet();
  private readonly onArrival: () => void;
  private latest: { image: ImageBitmap; grid: Grid } | null = null;
  private requested = "";
  private outdated = false;
  private roughRatio = ROUGH_RATIO;
  private painting = false;
  private rough = false;
  private still = false;
  private stillTimer = 0;
  private disposed = false;

  constructor(onArrival: () => void) {
    this.onArrival = onArrival;
  }

  get busy(): boolean {
    return this.painting || this.rough;
  }

  /** Says that the scene's boxes have changed. */
  invalidate(hasty: boolean): void {
    this.roughRatio = hasty ? HASTY_RATIO : ROUGH_RATIO;
    this.outdated = true;
  }

  /** Starts painting, unless the image is current or one is under way. */
  request(scene: Scene, grid: Grid): void {
    if (this.painting) return;
    const wanted = JSON.stringify([scene, grid]);
    if (wanted !== this.requested || this.outdated) {
      this.requested = wanted;
      this.outdated = false;
      this.rough = grid.ratio > this.roughRatio;
      this.stopWaiting();
      this.paint(scene, this.rough ? atRatio(grid, this.roughRatio) : grid).catch(reportError);
      this.roughRatio = ROUGH_RATIO;
    } else if (this.rough && this.still) {
      this.rough = false;
      this.paint(scene, grid).catch(reportError);
    } else if (this.rough) {
      this.stillTimer ||= window.setTimeout(() => {
        this.still = true;
        this.onArrival();
      }, STILL_MS);
    }
  }

  private stopWaiting(): void {
    clearTimeout(this.stillTimer);
    this.stillTimer = 0;
    this.still = false;
  }

  async paint(scene: Scene, grid: Grid): Promise<void> {
    this.painting = true;
    try {
      const image = await this.sheet.paint(scene, grid);
      this.latest?.image.close();
      this.latest = { image, grid };
    } finally {
      this.painting = false;
      if (this.disposed) this.dispose();
      else this.onArrival();
    }
  }

  draw({ context, frame }: Pen): void {
    if (!this.latest) return;
    const { image, grid } = this.latest;
    const width = (frame.width * size(grid.x)) / size(frame.extent.x);
    const height = (frame.height * size(grid.y)) / size(frame.extent.y);
    context.imageSmoothingEnabled = width < 0.99 * frame.width || grid.ratio < frame.ratio;
    context.drawImage(image, frame.across(grid.x[0]), frame.down(grid.y[1]), width, height);
  }

  dispose(): void {
    this.disposed = true;
    this.stopWaiting();
    this.latest?.image.close();
    this.latest = null;
    this.sheet.forget();
  }
}

function atRatio(grid: Grid, ratio: number): Grid {
  const [width, height] = [grid.width, grid.height].map((length) =>
    Math.ceil((length * ratio) / grid.ratio),
  );
  return { ...grid, width, height, ratio };
}
