// Puts a result together from its JSON and its lists of boxes, which travel apart.

import type { Part } from "./protocol.ts";
import type { Bound, Box, Result } from "./types.ts";

export function resultOf({ result: json, boxes }: Part): Result {
  const result: Result = JSON.parse(json);
  if (result.task === "paving" && boxes) {
    const [inner, boundary] = boxes.map((bounds) => boxesOf(bounds, result.variables.length));
    result.boxes = { inner, boundary };
  }
  return result;
}

/** Adding zero turns -0 into 0. */
const spelt = (bound: number): Bound =>
  Number.isFinite(bound) ? bound + 0 : bound > 0 ? "inf" : "-inf";

function boxesOf(bounds: Float64Array, dimension: number): Box[] {
  const boxes: Box[] = [];
  for (let at = 0; at < bounds.length;) {
    const box: Box = new Array(dimension);
    for (let side = 0; side < dimension; side++)
      box[side] = [spelt(bounds[at++]), spelt(bounds[at++])];
    boxes.push(box);
  }
  return boxes;
}
