// The two staircases of a front in the plane of two costs. src/export/front.rs draws the same.

import type { FrontResult } from "boxwise";
import type { Extent, Span } from "../../painter/protocol.ts";
import { type Point, size, viewable } from "../../plot/frame.ts";
import { toNumber } from "../../ui/numbers.ts";
import { hullOf } from "../boxes.ts";

/** Which costs are on the axes. Of three, the other must be at least as good as `limit`. */
export interface Section {
  axes: [number, number];
  limit: number | null;
}

export interface Corner {
  at: Point;
  /** Its place in the list that it came from. */
  index: number;
}

/** Multiplied by this, less is better. */
export const signOf = ({ sense }: FrontResult): number => (sense === "minimize" ? 1 : -1);

/** Of three costs, the one on neither axis. */
export const offAxis = ([x, y]: Section["axes"]): number => 3 - x - y;

/** The vectors within the limit that no other of them beats on both axes, the best along the first axis first. */
function staircase(vectors: number[][], { axes, limit }: Section, sign: number): Corner[] {
  const corners = vectors.flatMap((costs, index): Corner[] =>
    limit === null || sign * costs[offAxis(axes)] <= sign * limit
      ? [{ at: [costs[axes[0]], costs[axes[1]]], index }]
      : [],
  );
  corners.sort((a, b) => sign * (a.at[0] - b.at[0]) || sign * (a.at[1] - b.at[1]) || 0);
  let best: number | null = null;
  return corners.filter(({ at: [, y] }) => {
    const isBetter = best === null || sign * y < sign * best;
    if (isBetter) best = y;
    return isBetter;
  });
}

export function attainedIn(result: FrontResult, section: Section): Corner[] {
  const vectors = result.attained.map(({ costs }) => costs.map(toNumber));
  return staircase(vectors, section, signOf(result));
}

export function boundIn(result: FrontResult, section: Section): Corner[] {
  const vectors = result.bound.map((costs) => costs.map(toNumber));
  return staircase(vectors, section, signOf(result));
}

/** All that is no better than some corner, as a strip for each corner. */
export function stripsBehind(corners: Corner[], sign: number): [Span, Span][] {
  const span = (a: number, b: number): Span => [Math.min(a, b), Math.max(a, b)];
  return corners.map(({ at: [x, y] }, place) => [
    span(x, corners[place + 1]?.at[0] ?? sign * Infinity),
    span(y, sign * Infinity),
  ]);
}

/** The costs attained, from the least to the greatest. */
export function levelsOf({ attained }: FrontResult, cost: number): number[] {
  return attained.map(({ costs }) => toNumber(costs[cost])).sort((a, b) => a - b);
}

/** Holds every design or, while there is none, the bounds. */
export function extentAround(result: FrontResult, axes: Section["axes"]): Extent {
  const vectors =
    result.attained.length > 0 ? result.attained.map(({ costs }) => costs) : result.bound;
  const hull = hullOf(
    vectors.map((costs) =>
      axes.map((axis): Span => [toNumber(costs[axis]), toNumber(costs[axis])]),
    ),
  );
  const [x, y] = axes.map((axis, side): Span => {
    const span = hull?.[side] ?? [-1, 1];
    // A front of one point would otherwise be lost in its band.
    const gap = toNumber(result.gap[axis]);
    const room = Number.isFinite(gap) && size(span) < gap ? 2 * gap : 0;
    return viewable([span[0] - room, span[1] + room], 0.1);
  });
  return { x, y };
}
