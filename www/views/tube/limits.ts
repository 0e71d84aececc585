// What a safety question forbids, on two sides of a slice. src/export/safety.rs draws the same.

import type { Limit, Plane } from "boxwise";
import type { Box, Extent, Span } from "../../painter/protocol.ts";
import { type Pen, type Point, size } from "../../plot/frame.ts";

/** A limit further from the tube than this many times its height stays out of the home view. */
const FARTHEST = 5;
/** So much of the tube's height is shown beyond a limit, for its tint. */
const HEADROOM = 0.06;

/** A corner of a polygon, and whether a limit's edge runs from it to the next. */
type Vertex = [at: Point, isEdge: boolean];

const weightsOf = ({ time, states }: Plane): number[] => [time, ...states];

const liesOn = (plane: Plane, sides: number[]): boolean =>
  weightsOf(plane).every((weight, side) => weight === 0 || sides.includes(side));

/** The limits that these sides can show. Without a time axis they must last throughout. */
export function limitsOn(limits: Limit[], sides: number[], [start, end]: Span): Limit[] {
  return limits.filter(
    ({ edges, seams, during: [from, to] }) =>
      edges.length > 0 &&
      [...edges, ...seams].every((plane) => liesOn(plane, sides)) &&
      (sides[0] === 0 || (from <= start && end <= to)),
  );
}

/** The phase plane suits limits that are all on the same two states. */
export function areInOnePlane(limits: Limit[]): boolean {
  const isAlike = ({ states, edges }: Limit): boolean =>
    edges.length > 0 && String(states) === String(limits[0].states);
  return limits[0]?.states.length === 2 && limits.every(isAlike);
}

/** Widens a box of the time and the states to the edges on single states that are near it. */
export function withLimits(reach: Box, limits: Limit[]): Box {
  return reach.map((span, side): Span => {
    if (side === 0) return span;
    const levels = limits.flatMap(({ edges, during }) =>
      edges
        .filter((edge) => liesOn(edge, [0, side]))
        .flatMap((edge) =>
          during.map((time) => -(edge.constant + edge.time * time) / edge.states[side - 1]),
        ),
    );
    const [low, high] = span;
    const near = levels
      .filter((level) => Math.max(low - level, level - high) <= FARTHEST * size(span))
      .flatMap((level) => [level - HEADROOM * size(span), level + HEADROOM * size(span)]);
    return [Math.min(low, ...near), Math.max(high, ...near)];
  });
}

/** The part of a convex polygon on which a plane's sum is positive, after Sutherland and Hodgman. */
function clip(polygon: Vertex[], plane: Plane, sides: number[], isEdge: boolean): Vertex[] {
  const [a, b] = sides.map((side) => weightsOf(plane)[side]);
  return polygon.flatMap(([from, wasEdge], place): Vertex[] => {
    const [to] = polygon[(place + 1) % polygon.length];
    const [before, after] = [from, to].map(([x, y]) => plane.constant + a * x + b * y);
    const kept: Vertex[] = before > 0 ? [[from, wasEdge]] : [];
    if (before > 0 === after > 0) return kept;
    const [x, y] = from.map((end, axis) => end + (before / (before - after)) * (to[axis] - end));
    return [...kept, [[x, y], before > 0 ? isEdge : wasEdge]];
  });
}

/** The part of an extent that a limit forbids. */
export function regionOf(
  { edges, seams, during }: Limit,
  sides: number[],
  { x, y }: Extent,
): Vertex[] {
  const [left, right] = sides[0] === 0 ? [Math.max(x[0], during[0]), Math.min(x[1], during[1])] : x;
  if (left > right) return [];
  const corners: Point[] = [
    [left, y[0]],
    [right, y[0]],
    [right, y[1]],
    [left, y[1]],
  ];
  let polygon = corners.map((at): Vertex => [at, false]);
  for (const seam of seams) polygon = clip(polygon, seam, sides, false);
  for (const edge of edges) polygon = clip(polygon, edge, sides, true);
  return polygon;
}

/** Tints what the limits forbid, and draws their edges. */
export function drawLimits(
  { context, frame, palette }: Pen,
  limits: Limit[],
  sides: number[],
): void {
  const [tint, edges] = [new Path2D(), new Path2D()];
  for (const region of limits.map((limit) => regionOf(limit, sides, frame.extent))) {
    const places = region.map(([[x, y]]): Point => [frame.across(x), frame.down(y)]);
    region.forEach(([, isEdge], at) => {
      tint[at === 0 ? "moveTo" : "lineTo"](...places[at]);
      if (!isEdge) return;
      edges.moveTo(...places[at]);
      edges.lineTo(...places[(at + 1) % places.length]);
    });
  }
  Object.assign(context, { fillStyle: palette.alarm, globalAlpha: 0.14 }).fill(tint);
  Object.assign(context, { strokeStyle: palette.alarm, globalAlpha: 1, lineWidth: 1.5 });
  context.stroke(edges);
}
