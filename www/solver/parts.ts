// Puts a result together from what each worker has proved.

import type { Part } from "./protocol.ts";
import type { Thread } from "./thread.ts";
import type { Bound, Box, Result } from "./types.ts";

/** Rust does the merging, since volumes must be added with directed rounding. */
export async function merged(thread: Thread, results: string[]): Promise<Result> {
  return JSON.parse(results.length > 1 ? await thread.ask("merge", { results }) : results[0]);
}

export async function joined(thread: Thread, all: Part[]): Promise<Result> {
  const whole = all.find((part) => part.behind);
  const parts = whole ? [whole] : all;
  const result = await merged(
    thread,
    parts.map((part) => part.result),
  );
  if (result.task === "paving" && parts[0].boxes) {
    const list = (kind: 0 | 1): Box[] =>
      parts.flatMap(({ boxes }) => (boxes ? boxesOf(boxes[kind], result.variables.length) : []));
    result.boxes = { inner: list(0), boundary: list(1) };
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
