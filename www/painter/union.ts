// The pixels that lie wholly within a union of overlapping rectangles.
//
// Areas cannot be added here, and a pixel may be filled only by several rectangles together. A line
// sweeps down the grid while a segment tree keeps which parts of it are covered (Bentley's
// algorithm for Klee's measure problem); a pixel fails if the line ever has a gap in it.
// It works on the ranks of the boxes' own bounds, so that no gap is too thin to count.

import { clamp } from "./placement.ts";
import type { Grid, Span } from "./protocol.ts";

/** Events are sorted as single doubles: the height, then opening before closing, then the index. */
const INDICES = 2 ** 28;

export class Union {
  private readonly grid: Grid;
  private readonly axes: number[];
  /** Both ends of each rectangle. Downwards, coordinates are negated so that they grow. */
  private readonly across: number[] = [];
  private readonly down: number[] = [];

  constructor(grid: Grid, axes: number[]) {
    this.grid = grid;
    this.axes = axes;
  }

  add(bounds: Float64Array, at: number): void {
    const { x, y } = this.grid;
    const [first, second] = [at + 2 * this.axes[0], at + 2 * this.axes[1]];
    const [left, right] = [clamp(bounds[first], x[0], x[1]), clamp(bounds[first + 1], x[0], x[1])];
    const flat = this.axes.length === 1;
    const top = flat ? y[1] : clamp(bounds[second + 1], y[0], y[1]);
    const bottom = flat ? y[0] : clamp(bounds[second], y[0], y[1]);
    if (left === right || top === bottom) return;
    this.across.push(left, right);
    this.down.push(-top, -bottom);
  }

  /** One for each pixel that is wholly covered, zero for the others. */
  read(): Uint8Array {
    const { x, y, width, height } = this.grid;
    const covered = new Uint8Array(width * height);
    const { ends, borders: columns } = ranked(this.across, x, width);
    const { ends: levels, borders: rows } = ranked(this.down, [-y[1], -y[0]], height);
    const events = new Float64Array(levels.length);
    levels.forEach((level, at) => (events[at] = (2 * level + (at % 2)) * INDICES + at));
    events.sort();
    const line = new SweepLine(columns);
    // A pixel between two equal doubles has nothing to be covered by.
    const blank = Uint8Array.from({ length: width }, (_, at) =>
      Number(columns[at] < columns[at + 1]),
    );
    let next = 0;
    const advance = (to: number, row: Uint8Array | null): void => {
      for (; next < events.length && events[next] < 2 * to * INDICES; next++) {
        const index = events[next] % INDICES;
        const closes = index % 2 === 1;
        const first = closes ? index - 1 : index;
        line.change(ends[first], ends[first + 1], closes ? -1 : 1);
        if (closes && row) line.clearGaps(row, ends[first], ends[first + 1]);
      }
    };
    for (let at = 0; at < height; at++) {
      const row = covered.subarray(at * width, (at + 1) * width);
      row.set(blank);
      advance(rows[at] + 1, null);
      line.clearGaps(row, 0, columns[width]);
      advance(rows[at + 1], row);
    }
    return covered;
  }
}

/** The places, among all the different numbers, of some ends within a span and of the borders of its pixels. */
function ranked(
  ends: number[],
  [from, to]: Span,
  pixels: number,
): Record<"ends" | "borders", Int32Array> {
  const borders = Array.from({ length: pixels }, (_, at) =>
    Math.min(to, from + (to - from) * (at / pixels)),
  );
  borders.push(to);
  const sorted = new Float64Array(ends.concat(borders)).sort();
  const distinct = sorted.filter((value, at) => value !== sorted[at - 1]);
  const rankOf = (value: number): number => {
    let low = 0;
    for (let high = distinct.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (distinct[middle] < value) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return { ends: new Int32Array(ends.map(rankOf)), borders: new Int32Array(borders.map(rankOf)) };
}

class SweepLine {
  private readonly leaves: number;
  /** How many intervals cover each node without covering its parent. */
  private readonly counts: Int32Array;
  private readonly full: Uint8Array;
  /** The pixel of each leaf; past the last pixel, -1. */
  private readonly pixels: Int32Array;

  constructor(borders: Int32Array) {
    this.leaves = 2 ** Math.ceil(Math.log2(borders[borders.length - 1] + 1));
    this.pixels = new Int32Array(this.leaves).fill(-1);
    for (let at = 1; at < borders.length; at++)
      this.pixels.fill(at - 1, borders[at - 1], borders[at]);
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
    if (this.pixels[start] === this.pixels[start + size - 1]) {
      row[this.pixels[start]] = 0;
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
