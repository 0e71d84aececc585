// The pixels that lie wholly within a union of overlapping rectangles.
//
// Areas cannot be added here, and a pixel may be filled only by several rectangles together. A line
// sweeps down the grid while a segment tree keeps which parts of it are covered (Bentley's
// algorithm for Klee's measure problem); a pixel fails if the line ever has a gap in it.

import { clamp, type Rectangle } from "./placement.ts";

const STEPS = 64;
/** Events are sorted as single doubles: the height, then opening before closing, then the index. */
const INDICES = 2 ** 28;

export class Union {
  private readonly width: number;
  private readonly height: number;
  private readonly ends: number[] = [];
  private readonly events: number[] = [];

  constructor(width: number, height: number) {
    this.width = width;
    this.height = height;
  }

  add(rectangle: Rectangle): void {
    const [left, right] = [snap(rectangle.left, this.width), snap(rectangle.right, this.width)];
    const [top, bottom] = [snap(rectangle.top, this.height), snap(rectangle.bottom, this.height)];
    if (left === right || top === bottom) return;
    const index = this.ends.push(left, right) - 2;
    this.events.push(2 * top * INDICES + index, (2 * bottom + 1) * INDICES + index);
  }

  /** One for each pixel that is wholly covered, zero for the others. */
  read(): Uint8Array {
    const covered = new Uint8Array(this.width * this.height).fill(1);
    const events = Float64Array.from(this.events).sort();
    const line = new SweepLine(this.width);
    let next = 0;
    const advance = (to: number, row: Uint8Array | null): void => {
      for (; next < events.length && events[next] < 2 * to * INDICES; next++) {
        const index = events[next] % INDICES;
        const closes = Math.floor(events[next] / INDICES) % 2 === 1;
        line.change(this.ends[index], this.ends[index + 1], closes ? -1 : 1);
        if (closes && row) line.clearGaps(row, this.ends[index], this.ends[index + 1]);
      }
    };
    for (let y = 0; y < this.height; y++) {
      const row = covered.subarray(y * this.width, (y + 1) * this.width);
      advance(y * STEPS + 1, null);
      line.clearGaps(row, 0, this.width * STEPS);
      advance((y + 1) * STEPS, row);
    }
    return covered;
  }
}

function snap(position: number, size: number): number {
  return Math.round(clamp(position, 0, size) * STEPS);
}

class SweepLine {
  private readonly leaves: number;
  /** How many intervals cover each node without covering its parent. */
  private readonly counts: Int32Array;
  private readonly full: Uint8Array;

  constructor(pixels: number) {
    this.leaves = 2 ** Math.ceil(Math.log2(pixels)) * STEPS;
    this.counts = new Int32Array(2 * this.leaves);
    this.full = new Uint8Array(2 * this.leaves);
  }

  change(from: number, to: number, by: number): void {
    const [first, last] = [from + this.leaves, to - 1 + this.leaves];
    for (let low = first, high = last + 1; low < high; low >>= 1, high >>= 1) {
      if (low & 1) this.count(low++, by);
      if (high & 1) this.count(--high, by);
    }
    for (let low = first >> 1, high = last >> 1; low > 0; low >>= 1, high >>= 1) {
      this.count(low, 0);
      if (high !== low) this.count(high, 0);
    }
  }

  /** Zeroes the pixels of `row` that have a gap, among those that meet `from..to`. */
  clearGaps(
    row: Uint8Array,
    from: number,
    to: number,
    node = 1,
    start = 0,
    size = this.leaves,
  ): void {
    if (this.full[node] || start >= to || start + size <= from) return;
    if (size === STEPS) {
      row[start / STEPS] = 0;
      return;
    }
    this.clearGaps(row, from, to, 2 * node, start, size / 2);
    this.clearGaps(row, from, to, 2 * node + 1, start + size / 2, size / 2);
  }

  private count(node: number, by: number): void {
    this.counts[node] += by;
    const byChildren = node < this.leaves && this.full[2 * node] && this.full[2 * node + 1];
    this.full[node] = this.counts[node] > 0 || byChildren ? 1 : 0;
  }
}
