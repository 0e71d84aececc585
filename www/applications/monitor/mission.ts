// An estimate as a map: the box of two states moves along its track, row by row. Where the log has a sonar's
// echoes, their ends trace the surroundings.

import type { Box, Extent, Span } from "../../painter/protocol.ts";
import { type AxisName, cartesianAxes } from "../../plot/axes.ts";
import { type Pen, type Point, size } from "../../plot/frame.ts";
import { Plot } from "../../plot/plot.ts";
import { button, element, fill } from "../../ui/dom.ts";
import { middle } from "../../ui/numbers.ts";
import { type RangeInput, rangeInput } from "../../ui/range-input.ts";
import { extentOf, hullOf } from "../../views/boxes.ts";
import type { Track } from "./track.ts";

/** A log plays at this many rows a second, or faster if it would take longer than this. */
const [ROWS_PER_SECOND, MOST_SECONDS] = [30, 10];
/** The rays of so many rows fade behind the latest. */
const FADING_RAYS = 10;
/** Of a longer log, only every so many rows are drawn as lasting marks. */
const MOST_MARKS = 4000;
/** In CSS pixels. */
const [LEAST_BOX, POINTER] = [5, 26];

export class Mission {
  readonly plot: Plot;
  readonly controls = element("div", { class: "slicer cursor" });
  /** The row on show, counted from 1. */
  row = 0;
  private readonly onRow: () => void;
  private readonly toggle = button(null, () => (this.request ? this.pause() : this.play()), {
    class: "sweep",
    title: "Play",
    "aria-label": "Play the log",
    "aria-pressed": "false",
  });
  private track: Track | null = null;
  private input: RangeInput | null = null;
  private request = 0;

  constructor([x, y]: AxisName[], events: { onMove(): void; onRow(): void }) {
    this.onRow = events.onRow;
    this.plot = new Plot({
      label: `The box that holds ${x.name} and ${y.name}, along its track`,
      axes: cartesianAxes(x, y, { ruled: true, equalScales: true }),
      home: { x: [-1, 1], y: [-1, 1] },
      draw: (pen) => this.track && this.row > 0 && drawMission(pen, this.track, this.row),
      onMove: events.onMove,
      onPick: (point) => this.track && this.goTo(nearestRow(this.track, point)),
    });
  }

  /** Shows a track at its last row. */
  show(track: Track): void {
    const rows = track.boxes.length;
    this.track = track;
    const onInput = (row: number): void => this.goTo(row);
    this.input = rangeInput({
      label: "Row",
      range: [1, Math.max(1, rows)],
      integer: true,
      value: rows,
      onInput,
    });
    fill(this.controls, "Row", this.input.element, this.toggle);
    this.plot.setHome(homeOf(track));
    this.goTo(rows);
  }

  play(): void {
    const rows = this.track?.boxes.length ?? 0;
    const [first, start] = [this.row < rows ? this.row : 1, performance.now()];
    const pace = Math.max(ROWS_PER_SECOND, rows / MOST_SECONDS) / 1000;
    const advance = (): void => {
      this.request = requestAnimationFrame(advance);
      this.setRow(Math.min(rows, first + Math.floor((performance.now() - start) * pace)));
      if (this.row === rows || !this.plot.element.isConnected) this.pause();
    };
    this.pause();
    this.toggle.ariaPressed = "true";
    this.request = requestAnimationFrame(advance);
  }

  pause(): void {
    cancelAnimationFrame(this.request);
    this.request = 0;
    this.toggle.ariaPressed = "false";
  }

  dispose(): void {
    this.pause();
    this.plot.dispose();
  }

  private goTo(row: number): void {
    this.pause();
    this.setRow(row);
  }

  private setRow(row: number): void {
    if (row !== this.row) this.input?.set(row);
    this.row = row;
    this.plot.render();
    this.onRow();
  }
}

const isBounded = (box: Box): boolean => box.flat().every(Number.isFinite);
const centreOf = ([x, y]: Box): Point => [middle(x), middle(y)];

/** Holds the boxes and the ends of the echoes, but for the false ones, which may lie anywhere. */
export function homeOf({ boxes, echoes, isFalse }: Track): Extent {
  const ends = echoes.flatMap((end, row) =>
    end && !isFalse[row] ? [end.map((at): Span => [at, at])] : [],
  );
  const home = extentOf(
    hullOf([...boxes.filter(isBounded), ...ends]) ?? [
      [-1, 1],
      [-1, 1],
    ],
    [0, 1],
    0.07,
  );
  // Both axes have one scale, so a straight track would leave no room across it.
  const atLeast = (span: Span, other: Span): Span => {
    const lack = Math.max(0, size(other) / 3 - size(span)) / 2;
    return [span[0] - lack, span[1] + lack];
  };
  return { x: atLeast(home.x, home.y), y: atLeast(home.y, home.x) };
}

function nearestRow({ boxes }: Track, [x, y]: Point): number {
  const distances = boxes.map(centreOf).map((centre) => Math.hypot(centre[0] - x, centre[1] - y));
  return 1 + distances.indexOf(distances.reduce((a, b) => Math.min(a, b), Infinity));
}

function drawMission(pen: Pen, track: Track, row: number): void {
  const { context, frame, palette } = pen;
  const place = ([x, y]: Point): Point => [frame.across(x), frame.down(y)];
  const [now, stride] = [row - 1, Math.ceil(track.boxes.length / MOST_MARKS)];
  const past = Array.from({ length: Math.ceil(row / stride) }, (_, at) => at * stride);
  const outlineOf = ([x, y]: Box): [number, number, number, number] => {
    const { left, top, width, height } = frame.areaOf({ x, y });
    const [wide, tall] = [Math.max(width, LEAST_BOX), Math.max(height, LEAST_BOX)];
    return [left - (wide - width) / 2, top - (tall - height) / 2, wide, tall];
  };
  context.beginPath();
  for (const earlier of past)
    if (isBounded(track.boxes[earlier])) context.rect(...outlineOf(track.boxes[earlier]));
  Object.assign(context, { fillStyle: palette.tube, globalAlpha: 0.55 }).fill();
  context.globalAlpha = 1;

  for (const earlier of past) {
    const end = track.echoes[earlier];
    if (!end) continue;
    context.beginPath();
    context.arc(...place(end), track.isFalse[earlier] ? 2.8 : 1.6, 0, 2 * Math.PI);
    if (track.isFalse[earlier])
      Object.assign(context, { strokeStyle: palette.alarm, lineWidth: 1.2 }).stroke();
    else Object.assign(context, { fillStyle: palette.ink }).fill();
  }
  for (let age = Math.min(FADING_RAYS, row) - 1; age >= 0; age--) {
    const end = track.echoes[now - age];
    if (!end) continue;
    context.beginPath();
    for (const point of [centreOf(track.boxes[now - age]), end]) context.lineTo(...place(point));
    context.strokeStyle = track.isFalse[now - age] ? palette.alarm : palette.ink;
    Object.assign(context, {
      lineWidth: 1,
      globalAlpha: 0.75 * (1 - age / FADING_RAYS) ** 2,
    }).stroke();
  }

  const [box, heading] = [track.boxes[now], track.headings[now]];
  Object.assign(context, {
    fillStyle: palette.reached,
    strokeStyle: palette.reached,
    lineWidth: 1.5,
  });
  Object.assign(context, { globalAlpha: 0.35 }).fillRect(...outlineOf(box));
  Object.assign(context, { globalAlpha: 1 }).strokeRect(...outlineOf(box));
  if (!heading || !isBounded(box) || !(size(heading) < 2 * Math.PI)) return;
  // A fan of the headings that are possible. On the canvas, angles run the other way.
  context.beginPath();
  context.moveTo(...place(centreOf(box)));
  context.arc(...place(centreOf(box)), POINTER, -heading[1], -heading[0]);
  context.closePath();
  context.fill();
  context.stroke();
}
