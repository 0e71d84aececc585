// Where a box falls on a grid of pixels.

import type { Grid } from "./protocol.ts";

/** A rectangle in pixels, with fractions. */
export interface Rectangle {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/** Boxes are cut this far beyond the grid, so that no cut edge or its margin ever shows. */
const OVERHANG = 16;

/** Holds the rectangle of the box last placed; millions are placed, so none is allocated. */
export class Placement implements Rectangle {
  left = 0;
  top = 0;
  right = 0;
  bottom = 0;
  private readonly grid: Grid;
  private readonly across: number;
  /** Negative when there is only one axis: boxes then fill the height. */
  private readonly up: number;

  constructor(grid: Grid, axes: number[]) {
    this.grid = grid;
    this.across = 2 * axes[0];
    this.up = axes.length > 1 ? 2 * axes[1] : -1;
  }

  /** Places a box, and tells whether any of it is near the grid. */
  place(bounds: ArrayLike<number>, at: number): boolean {
    const { x, y, width, height } = this.grid;
    this.left = pixel(bounds[at + this.across], x[0], x[1], width);
    this.right = pixel(bounds[at + this.across + 1], x[0], x[1], width);
    if (this.right === -OVERHANG || this.left === width + OVERHANG) return false;
    const flat = this.up < 0;
    this.top = flat ? -OVERHANG : pixel(bounds[at + this.up + 1], y[1], y[0], height);
    this.bottom = flat ? height + OVERHANG : pixel(bounds[at + this.up], y[1], y[0], height);
    return this.bottom > -OVERHANG && this.top < height + OVERHANG;
  }
}

function pixel(value: number, first: number, last: number, count: number): number {
  return clamp(((value - first) / (last - first)) * count, -OVERHANG, count + OVERHANG);
}

export function clamp(value: number, low: number, high: number): number {
  return value < low ? low : value > high ? high : value;
}
