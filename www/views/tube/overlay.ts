// What is drawn over a tube: its inner estimate, guards, observations and the time cursor.
// `axes` are two sides of a slice, of which side 0 is the time.

import type { Marks } from "boxwise";
import type { Box, Span } from "../../painter/protocol.ts";
import { stroke } from "../../plot/axes.ts";
import type { Area, Pen, Point } from "../../plot/frame.ts";
import { middle, toSpan } from "../../ui/numbers.ts";

/** In CSS pixels. */
const LEAST_MARK = 5;

/** Joins the instants of the inner estimate; between them it is only a guide to the eye. */
export function drawInner(
  { context, frame, palette }: Pen,
  inner: Box[],
  side: number,
  discrete: boolean,
): void {
  context.beginPath();
  inner.forEach((here, index) => {
    const next = discrete ? here : inner[index + 1];
    if (!next || here[side][0] > here[side][1] || next[side][0] > next[side][1]) return;
    const reach = discrete ? 0.5 : 0;
    const [from, to] = [frame.across(here[0][0] - reach), frame.across(next[0][0] + reach)];
    context.moveTo(from, frame.down(here[side][0]));
    context.lineTo(from, frame.down(here[side][1]));
    context.lineTo(to, frame.down(next[side][1]));
    context.lineTo(to, frame.down(next[side][0]));
  });
  context.fillStyle = palette.reached;
  context.fill();
}

/** Draws each guard that involves nothing but the two axes. */
export function drawGuards(pen: Pen, guards: Marks["guards"], [across, up]: number[]): void {
  const { context, frame, palette } = pen;
  context.setLineDash([5, 4]);
  for (const { constant, time, states } of guards) {
    const weights = [time, ...states];
    if (weights.some((weight, side) => weight !== 0 && side !== across && side !== up)) continue;
    const [a, b] = [weights[across], weights[up]];
    const ends =
      b !== 0
        ? frame.extent.x.map((x): Point => [x, -(constant + a * x) / b])
        : frame.extent.y.map((y): Point => [-constant / a, y]);
    stroke(
      pen,
      palette.ink,
      ...ends.map(([x, y]): Point => [frame.crisp(frame.across(x)), frame.crisp(frame.down(y))]),
    );
  }
  context.setLineDash([]);
}

export function drawObservations(
  { context, frame, palette }: Pen,
  observations: Marks["observations"],
  side: number,
): void {
  Object.assign(context, { strokeStyle: palette.alarm, lineWidth: 1.5 });
  for (const { state, time, range } of observations) {
    if (state + 1 === side)
      strokeArea(context, frame.areaOf({ x: toSpan(time), y: toSpan(range) }));
  }
}

export function drawSwitches({ context, frame, palette }: Pen, switches: Span[]): void {
  context.fillStyle = palette.muted;
  for (const x of switches) {
    const { left, width } = frame.areaOf({ x, y: frame.extent.y });
    context.fillRect(left - 1, frame.bottom - LEAST_MARK, width + 2, LEAST_MARK);
  }
}

/** Marks the enclosure at the cursor, if there is one. */
export function drawCursor(
  pen: Pen,
  instant: number,
  box: Box | null,
  [across, up]: number[],
): void {
  const { context, frame, palette } = pen;
  if (across === 0) {
    const at = frame.crisp(frame.across(instant));
    stroke(pen, palette.muted, [at, frame.top], [at, frame.bottom]);
  }
  if (!box) return;
  Object.assign(context, { strokeStyle: palette.ink, lineWidth: 1.5 });
  strokeArea(
    context,
    frame.areaOf({ x: across === 0 ? [instant, instant] : box[across], y: box[up] }),
  );
}

function strokeArea(context: CanvasRenderingContext2D, { left, top, width, height }: Area): void {
  const [wide, tall] = [width, height].map((length) => Math.max(length, LEAST_MARK));
  context.strokeRect(
    middle([left, left + width]) - wide / 2,
    middle([top, top + height]) - tall / 2,
    wide,
    tall,
  );
}
