// An estimate in the plane of two states. The language knows nothing of robots, so a heading and echoes
// are told by their names. src/export/map.rs has the same.

import type { MonitorResult, Outline } from "boxwise";
import type { Box, Span } from "../../painter/protocol.ts";
import type { Point } from "../../plot/frame.ts";
import { middle, toSpan } from "../../ui/numbers.ts";

const HEADINGS = ["th", "theta", "θ", "heading"];
const [BEARING, DISTANCE] = ["angle", "echo"];

/** Each list has an entry for each row. */
export interface Track {
  boxes: Box[];
  headings: (Span | null)[];
  /** Where the echo ends, seen from the middle of the estimate. That is a guide, and no proof. */
  echoes: (Point | null)[];
  isFalse: boolean[];
}

/** The two states that `plot` names, or else `x` and `y`. Null if there are none. */
export function planeOf({ variables, plot }: Outline): number[] | null {
  const names = variables.map(({ name }) => name);
  const plane = (plot?.axes ?? ["x", "y"]).slice(0, 2).map((name) => names.indexOf(name));
  return plane.length === 2 && !plane.includes(-1) ? plane : null;
}

export function trackOf(result: MonitorResult, plane: number[]): Track {
  const { samples = [], variables, columns = [] } = result;
  const heading = variables.findIndex((name) => HEADINGS.includes(name));
  const estimates = (state: number): Span[] =>
    samples.map(({ states }) => toSpan(states[state].estimate ?? ["-inf", "inf"]));
  const [xs, ys] = plane.map(estimates);
  const headings =
    heading < 0 || plane.includes(heading) ? samples.map(() => null) : estimates(heading);
  const echoes = samples.map(({ readings = [] }, row): Point | null => {
    const [bearing, distance] = [BEARING, DISTANCE].map(
      (name) => readings[columns.indexOf(name)] ?? NaN,
    );
    const own = headings[row];
    if (!own || ![...own, ...xs[row], ...ys[row], bearing, distance].every(Number.isFinite))
      return null;
    const angle = middle(own) + bearing;
    return [
      middle(xs[row]) + distance * Math.cos(angle),
      middle(ys[row]) + distance * Math.sin(angle),
    ];
  });
  const outliers = new Set(result.outliers);
  const isFalse = samples.map((_, row) => outliers.has(row + 1));
  return { boxes: xs.map((x, row) => [x, ys[row]]), headings, echoes, isFalse };
}
