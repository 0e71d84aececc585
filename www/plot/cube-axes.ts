// The far walls and the labelled edges of the cube that holds a three-dimensional paving.

import { type Basis, basisOf, dot, type Vector } from "../painter/camera.ts";
import type { Box, Camera } from "../painter/protocol.ts";
import { type Axes, axisTitle, fitted, stroke, tickLabel } from "./axes.ts";
import type { Pen, Point } from "./frame.ts";
import { type Scale, scaleOf } from "./ticks.ts";

const AXES = [0, 1, 2];

export function cubeAxes(names: string[], bounds: Box, camera: () => Camera): Axes {
  const scales = AXES.map((axis) => scaleOf(names[axis], bounds[axis], 5));
  return {
    area: (width, height) => fitted({ left: 0, top: 0, width, height }, 1),
    under: (pen) => AXES.forEach((axis) => drawWall(pen, basisOf(camera()), axis, scales)),
    over: (pen) => AXES.forEach((axis) => labelEdge(pen, basisOf(camera()), axis, scales[axis])),
  };
}

function place({ frame }: Pen, basis: Basis, point: Vector): Point {
  return [frame.across(dot(point, basis.right)), frame.down(dot(point, basis.up))];
}

/** The point with these coordinates along `axis` and the two axes after it. */
function rotated(axis: number, ...coordinates: number[]): Vector {
  const [x, y, z] = AXES.map((index) => coordinates[(index - axis + 3) % 3]);
  return [x, y, z];
}

/** The wall across an axis, on the side away from the viewer, ruled at the ticks. */
function drawWall(pen: Pen, basis: Basis, axis: number, scales: Scale[]): void {
  const { context, palette } = pen;
  const far = basis.toward[axis] > 0 ? -0.5 : 0.5;
  const at = (u: number, v: number): Point =>
    place(pen, basis, rotated(axis, far, u - 0.5, v - 0.5));
  stroke(pen, palette.rule, at(0, 0), at(0, 1), at(1, 1), at(1, 0), at(0, 0));
  context.fillStyle = palette.outside;
  context.globalAlpha = axis === 2 ? 0.8 : 0.45;
  context.fill();
  context.globalAlpha = 1;
  for (const { share } of scales[(axis + 1) % 3].ticks)
    stroke(pen, palette.rule, at(share, 0), at(share, 1));
  for (const { share } of scales[(axis + 2) % 3].ticks)
    stroke(pen, palette.rule, at(0, share), at(1, share));
}

/** Of the four edges along an axis, labels the lowest on the screen, or the leftmost if upright. */
function labelEdge(pen: Pen, basis: Basis, axis: number, scale: Scale): void {
  const edges = [-0.5, 0.5].flatMap((u) => [-0.5, 0.5].map((v) => [u, v]));
  const rank = (edge: number[]): number =>
    dot(rotated(axis, 0, ...edge), axis === 2 ? basis.right : basis.up);
  const edge = edges.reduce((best, other) => (rank(other) < rank(best) ? other : best));
  const on = (share: number): Point => place(pen, basis, rotated(axis, share - 0.5, ...edge));
  const [start, end, centre] = [on(0), on(1), place(pen, basis, [0, 0, 0])];
  const length = Math.hypot(end[0] - start[0], end[1] - start[1]);
  if (length < 60) return;
  const normal = [(end[1] - start[1]) / length, (start[0] - end[0]) / length];
  const outwards = Math.sign(
    normal[0] * (start[0] - centre[0]) + normal[1] * (start[1] - centre[1]),
  );
  const beside = (share: number, distance: number): Point => {
    const [across, down] = on(share);
    return [across + outwards * distance * normal[0], down + outwards * distance * normal[1]];
  };
  for (const { share, label } of scale.ticks) tickLabel(pen, label, beside(share, 15), "center");
  const [across, down] = beside(0.5, 40);
  // On a narrow screen the upright edge leaves no room beside it.
  if (axis === 2 && across < 6 * scale.title.length)
    axisTitle(pen, scale.title, [2, end[1] - 24], "left");
  else axisTitle(pen, scale.title, [across, down], "center");
}
