// The boat from above, on a chart that holds its whole track.

import type { Palette } from "../../ui/palette.ts";
import type { State } from "./boat.ts";

/** In CSS pixels. The boat is drawn far larger than life. */
export const CHART = { width: 260, height: 220 };
const MARGIN = 34;
const BOAT_UNIT = 9;
const TRACK_STRIDE = 10;

export class Chart {
  private readonly states: State[];
  private readonly centre: number[];
  /** Pixels to the metre. */
  private readonly scale: number;

  constructor(states: State[]) {
    const spans = (["x", "y"] as const).map((axis) => {
      const values = states.map((state) => state[axis]);
      return [Math.min(...values), Math.max(...values)];
    });
    const [width, height] = spans.map(([low, high]) => Math.max(high - low, 1));
    this.states = states;
    this.centre = spans.map(([low, high]) => (low + high) / 2);
    this.scale = Math.min((CHART.width - 2 * MARGIN) / width, (CHART.height - 2 * MARGIN) / height);
  }

  draw(context: CanvasRenderingContext2D, palette: Palette, step: number): void {
    context.clearRect(0, 0, CHART.width, CHART.height);
    Object.assign(context, { lineCap: "round", lineJoin: "round" });
    drawWind(context, palette, step);
    context.beginPath();
    for (let at = 0; at < step; at += TRACK_STRIDE) context.lineTo(...this.place(this.states[at]));
    context.lineTo(...this.place(this.states[step]));
    Object.assign(context, { strokeStyle: palette.tube, lineWidth: 2 });
    context.stroke();
    context.save();
    context.translate(...this.place(this.states[step]));
    context.scale(BOAT_UNIT, -BOAT_UNIT);
    drawBoat(context, palette, this.states[step]);
    context.restore();
  }

  private place({ x, y }: State): [number, number] {
    return [
      CHART.width / 2 + this.scale * (x - this.centre[0]),
      CHART.height / 2 - this.scale * (y - this.centre[1]),
    ];
  }
}

/** Arrows that drift down the chart. */
function drawWind(context: CanvasRenderingContext2D, palette: Palette, step: number): void {
  context.beginPath();
  for (let column = 0; column < 6; column++) {
    for (let row = 0; row < 3; row++) {
      const x = ((column + 0.5) * CHART.width) / 6;
      const y = (row * 80 + column * 53 + step / 8) % 240;
      context.moveTo(x, y - 16);
      context.lineTo(x, y);
      context.moveTo(x - 3, y - 4);
      context.lineTo(x, y);
      context.lineTo(x + 3, y - 4);
    }
  }
  Object.assign(context, { strokeStyle: palette.muted, lineWidth: 1, globalAlpha: 0.35 });
  context.stroke();
  context.globalAlpha = 1;
}

function drawBoat(context: CanvasRenderingContext2D, palette: Palette, state: State): void {
  context.rotate(state.heading);
  const hull = new Path2D("M2.4 0Q1 1.1 -2 0.65V-0.65Q1 -1.1 2.4 0Z");
  Object.assign(context, { fillStyle: palette.paper, strokeStyle: palette.ink, lineWidth: 0.14 });
  context.fill(hull);
  context.stroke(hull);
  const spar = (pivot: number, angle: number, length: number, strokeStyle: string): void => {
    context.beginPath();
    context.moveTo(pivot, 0);
    context.lineTo(pivot - length * Math.cos(angle), -length * Math.sin(angle));
    Object.assign(context, { strokeStyle, lineWidth: 0.3 });
    context.stroke();
  };
  spar(-2, state.rudder, 0.9, palette.ink);
  spar(1, state.sail, 2.7, palette.alarm);
}
