// The exact share of each pixel that disjoint rectangles cover, at a fixed cost per rectangle.
//
// A rectangle adds signed weights at its four corners, and running sums over rows and columns
// recover the area. Corners snap to 1/256 of a pixel and the weights are integers, so rectangles
// that abut add up to exactly a full pixel, however thin they are: there are no seams.

import { clamp, type Rectangle } from "./placement.ts";

const STEP_BITS = 8;
const STEPS = 1 << STEP_BITS;

/** The coverage of a whole pixel. */
export const FULL = STEPS * STEPS;

export class Coverage {
  private readonly width: number;
  private readonly height: number;
  private readonly corners: Int32Array | Float64Array;

  /** Only a `weighted` coverage takes weights other than one. */
  constructor(width: number, height: number, weighted = false) {
    this.width = width;
    this.height = height;
    this.corners = new (weighted ? Float64Array : Int32Array)((width + 2) * (height + 2));
  }

  add(rectangle: Rectangle, weight = 1): void {
    const left = snap(rectangle.left, this.width);
    const right = snap(rectangle.right, this.width);
    const top = snap(rectangle.top, this.height);
    const bottom = snap(rectangle.bottom, this.height);
    if (left === right || top === bottom) return;
    this.corner(left, top, weight);
    this.corner(right, top, -weight);
    this.corner(left, bottom, -weight);
    this.corner(right, bottom, weight);
  }

  /** Returns a function that gives the coverage of the next row at each call, from the top. */
  rows(): () => Float64Array {
    const { corners, width } = this;
    const row = new Float64Array(width);
    let start = 0;
    return () => {
      addRunningSums(row, corners, start);
      start += width + 2;
      return row;
    };
  }

  private corner(x: number, y: number, weight: number): void {
    const stride = this.width + 2;
    const at = (y >> STEP_BITS) * stride + (x >> STEP_BITS);
    const pastX = x & (STEPS - 1);
    const pastY = y & (STEPS - 1);
    this.corners[at] += weight * (STEPS - pastX) * (STEPS - pastY);
    this.corners[at + 1] += weight * pastX * (STEPS - pastY);
    this.corners[at + stride] += weight * (STEPS - pastX) * pastY;
    this.corners[at + stride + 1] += weight * pastX * pastY;
  }
}

function snap(position: number, size: number): number {
  return (clamp(position, 0, size) * STEPS + 0.5) | 0;
}

function addRunningSums(
  row: Float64Array,
  corners: Int32Array | Float64Array,
  start: number,
): void {
  let sum = 0;
  for (let x = 0; x < row.length; x++) {
    sum += corners[start + x];
    row[x] += sum;
  }
}
