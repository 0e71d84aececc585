// The rectangle of a canvas that shows an extent of the plane, and moves of that extent.

import type { Extent, Grid, Span } from "../painter/protocol.ts";
import type { Palette } from "../ui/palette.ts";

export type Point = readonly [x: number, y: number];

/** In CSS pixels. */
export interface Area {
  left: number;
  top: number;
  width: number;
  height: number;
}

export class Frame implements Area {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
  readonly extent: Extent;
  /** Device pixels per CSS pixel. */
  readonly ratio: number;

  /** The area moves to whole device pixels, so that a painted image lands on it unblurred. */
  constructor(area: Area, extent: Extent, ratio: number) {
    const whole = (length: number): number => Math.max(1, Math.round(length * ratio)) / ratio;
    this.left = whole(area.left);
    this.top = whole(area.top);
    this.width = whole(area.width);
    this.height = whole(area.height);
    this.extent = extent;
    this.ratio = ratio;
  }

  get right(): number {
    return this.left + this.width;
  }

  get bottom(): number {
    return this.top + this.height;
  }

  get grid(): Grid {
    const { extent, ratio } = this;
    const [width, height] = [Math.round(this.width * ratio), Math.round(this.height * ratio)];
    return { x: extent.x, y: extent.y, width, height, ratio };
  }

  across(x: number): number {
    return this.left + this.width * share(x, this.extent.x);
  }

  down(y: number): number {
    return this.bottom - this.height * share(y, this.extent.y);
  }

  /** The point of the plane at a place on the canvas. */
  pointAt([across, down]: Point): Point {
    const { x, y } = this.extent;
    return [
      along(x, (across - this.left) / this.width),
      along(y, (this.bottom - down) / this.height),
    ];
  }

  holds([across, down]: Point): boolean {
    return across >= this.left && across <= this.right && down >= this.top && down <= this.bottom;
  }

  /** Where a part of the plane lies on the canvas, cut off a little beyond the frame. */
  areaOf({ x, y }: Extent): Area {
    const [left, right] = x.map((end) =>
      Math.min(Math.max(this.across(end), this.left - 8), this.right + 8),
    );
    const [bottom, top] = y.map((end) =>
      Math.min(Math.max(this.down(end), this.top - 8), this.bottom + 8),
    );
    return { left, top, width: right - left, height: bottom - top };
  }

  /** The middle of the device pixel at a position, where a thin line is sharp. */
  crisp(position: number): number {
    return (Math.floor(position * this.ratio) + 0.5) / this.ratio;
  }
}

/** All that drawing on a plot takes. */
export interface Pen {
  context: CanvasRenderingContext2D;
  frame: Frame;
  palette: Palette;
}

export function size([low, high]: Span): number {
  return high - low;
}

function share(value: number, span: Span): number {
  return (value - span[0]) / size(span);
}

function along(span: Span, fraction: number): number {
  return span[0] + size(span) * fraction;
}

/** The narrowest view is this many doubles wide. */
const LEAST_DOUBLES = 16;

/** Whether doubles can still tell the two ends of a span, and some points between them, apart. */
export function isViewable(span: Span): boolean {
  const least = LEAST_DOUBLES * Number.EPSILON * Math.max(Math.abs(span[0]), Math.abs(span[1]));
  return size(span) > Math.max(least, 1e-300) && size(span) < 1e300;
}

/** Scales a span about a value. */
export function scaled([low, high]: Span, about: number, factor: number): Span {
  return [about + (low - about) * factor, about + (high - about) * factor];
}

/** A span that can be shown: an infinite end is brought in, and a point is given some room. */
export function viewable([low, high]: Span, padding = 0): Span {
  const near = (end: number): boolean => Math.abs(end) < 1e100;
  const reach = (end: number): number => Math.max(20, 2 * Math.abs(end));
  const span: Span =
    near(low) && near(high)
      ? [low, high]
      : near(low)
        ? [low, low + reach(low)]
        : near(high)
          ? [high - reach(high), high]
          : [-10, 10];
  const room = isViewable(span) ? padding * size(span) : Math.abs(span[0]) / 8 || 1;
  return [span[0] - room, span[1] + room];
}

export function sameExtent(a: Extent, b: Extent): boolean {
  return a.x[0] === b.x[0] && a.x[1] === b.x[1] && a.y[0] === b.y[0] && a.y[1] === b.y[1];
}
