// The boxes of one run, as they arrived, and the questions that are asked of them.

import type { Box, BoxKind, Finding, Span } from "./protocol.ts";

/** Receives a box as the offset of its first bound; side `i` is at `2i` and `2i + 1` from there. */
export type Visitor = (bounds: Float64Array, at: number) => void;

export class BoxStore {
  readonly dimension: number;
  /** No more boxes will come. */
  sealed = false;
  /** Where the search ran to its end, so that whatever no inner or boundary box holds is outside. */
  settled: Float64Array | null = null;
  /** Counts changes, for caches. */
  revision = 0;
  private readonly cells: boolean[];
  private readonly batches: Record<BoxKind, Float64Array[]> = {
    inner: [],
    outside: [],
    boundary: [],
  };

  /** `cells` marks the sides that count integers: each integer is drawn as a cell of width one. */
  constructor(cells: boolean[]) {
    this.cells = cells;
    this.dimension = cells.length;
  }

  add(kind: BoxKind, boxes: Float64Array): void {
    this.batches[kind].push(this.pad(boxes, 0.5));
    this.sealed = false;
    this.settled = null;
    this.revision++;
  }

  seal(settled: Box | null): void {
    this.sealed = true;
    this.settled = settled && this.pad(Float64Array.from(settled.flat()), 0.5);
    this.revision++;
  }

  /** Visits the boxes from batch `from` on, and returns where to go on from next time. */
  visit(kind: BoxKind, visitor: Visitor, from = 0): number {
    const stride = 2 * this.dimension;
    for (const batch of this.batches[kind].slice(from)) {
      for (let at = 0; at < batch.length; at += stride) visitor(batch, at);
    }
    return this.batches[kind].length;
  }

  hull(kinds: BoxKind[], first?: number): Box | null {
    const lows = this.cells.map(() => Infinity);
    const highs = this.cells.map(() => -Infinity);
    const widen: Visitor = (bounds, at) => {
      if (first !== undefined && (first < bounds[at] || first > bounds[at + 1])) return;
      for (let side = 0; side < lows.length; side++) {
        lows[side] = Math.min(lows[side], bounds[at + 2 * side]);
        highs[side] = Math.max(highs[side], bounds[at + 2 * side + 1]);
      }
    };
    for (const kind of kinds) this.visit(kind, widen);
    return lows[0] <= highs[0] ? lows.map((low, side): Span => [low, highs[side]]) : null;
  }

  /** What these boxes prove at a point, or along the line or plane that its nulls leave free. */
  probe(point: (number | null)[]): Finding {
    const inner = this.find("inner", point, holds);
    if (inner) return { kind: "inner", box: inner };
    if (this.find("boundary", point, holds)) return { kind: "undecided" };
    const outside =
      this.isSettledAt(point) ||
      (!point.includes(null) && this.find("outside", point, holdsStrictly));
    return { kind: outside ? "outside" : "undecided" };
  }

  isSettledAt(point: (number | null)[]): boolean {
    return this.settled !== null && holds(this.settled, 0, point);
  }

  private find(kind: BoxKind, point: (number | null)[], test: Containment): Box | null {
    const stride = 2 * this.dimension;
    for (const batch of this.batches[kind]) {
      for (let at = 0; at < batch.length; at += stride) {
        if (!test(batch, at, point)) continue;
        const bounds = this.pad(batch.slice(at, at + stride), -0.5);
        return this.cells.map((_, side): Span => [bounds[2 * side], bounds[2 * side + 1]]);
      }
    }
    return null;
  }

  private pad(boxes: Float64Array, margin: number): Float64Array {
    this.cells.forEach((isCell, side) => {
      for (let at = 2 * side; isCell && at < boxes.length; at += 2 * this.dimension) {
        boxes[at] -= margin;
        boxes[at + 1] += margin;
      }
    });
    return boxes;
  }
}

export type Containment = (bounds: Float64Array, at: number, point: (number | null)[]) => boolean;

function containment(test: (low: number, value: number, high: number) => boolean): Containment {
  return (bounds, at, point) => {
    for (let side = 0; side < point.length; side++) {
      const value = point[side];
      if (value !== null && !test(bounds[at + 2 * side], value, bounds[at + 2 * side + 1])) {
        return false;
      }
    }
    return true;
  };
}

export const holds = containment((low, value, high) => low <= value && value <= high);

/** Of two boxes that meet at the value, takes only the upper one, so that none is counted twice. */
export const holdsOnce = containment(
  (low, value, high) => value === low || (low < value && value < high),
);

/** A face of an outside box may touch the set, so it proves nothing there. */
export const holdsStrictly = containment(
  (low, value, high) => (low < value && value < high) || (low === value && value === high),
);
