// Rings and spokes for a plot whose first variable is an angle.

import { polarExtent } from "../painter/polar.ts";
import type { Span } from "../painter/protocol.ts";
import { digitsFor, middle, plain } from "../ui/numbers.ts";
import { type Axes, axisTitle, clipped, fitted, stroke, tickLabel } from "./axes.ts";
import { type Pen, type Point, size } from "./frame.ts";
import { roundStep } from "./ticks.ts";

export interface PolarAxis {
  name: string;
  range: Span;
}

const DEGREE = Math.PI / 180;

export function polarAxes(angle: PolarAxis, radius: PolarAxis): Axes {
  return {
    area: (width, height) => fitted({ left: 2, top: 2, width: width - 4, height: height - 28 }, 1),
    over(pen) {
      const { frame } = pen;
      const seen = polarExtent(frame.extent, angle.range, radius.range);
      clipped(pen, frame, () => {
        drawSpokes(pen, seen.x, seen.y);
        drawRings(pen, seen.x, seen.y);
      });
      const title = `${radius.name} outwards, ${angle.name} around`;
      axisTitle(pen, title, [frame.left + frame.width / 2, frame.bottom + 14], "center");
    },
  };
}

function place({ frame }: Pen, angle: number, radius: number): Point {
  return [frame.across(radius * Math.cos(angle)), frame.down(radius * Math.sin(angle))];
}

function multiples([low, high]: Span, step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.min(40, Math.floor(high / step + 1e-9) - first + 1) || 0;
  return Array.from({ length }, (_, index) => (first + index) * step);
}

function faintLine(pen: Pen, places: Point[]): void {
  pen.context.globalAlpha = 0.22;
  stroke(pen, pen.palette.ink, ...places);
  pen.context.globalAlpha = 1;
}

function drawSpokes(pen: Pen, angles: Span, radii: Span): void {
  const whole = size(angles) > Math.PI;
  const step = whole ? 30 : roundStep(size(angles) / DEGREE / 8);
  const pixel = size(pen.frame.extent.x) / pen.frame.width;
  const labelAt = radii[1] + 18 * pixel;
  for (const degrees of multiples([angles[0] / DEGREE, angles[1] / DEGREE], step).slice(
    0,
    360 / step,
  )) {
    const at = (radius: number): Point => place(pen, degrees * DEGREE, radius);
    faintLine(pen, radii.map(at));
    const label = `${plain(degrees, digitsFor(degrees, step) + 1)}°`;
    tickLabel(pen, label, pen.frame.holds(at(labelAt)) ? at(labelAt) : at(middle(radii)), "center");
  }
}

function drawRings(pen: Pen, angles: Span, radii: Span): void {
  const step = roundStep(size(radii) / 5);
  const between = (share: number): number => angles[0] + share * size(angles);
  for (const radius of multiples(radii, step).filter((value) => value > 0)) {
    faintLine(
      pen,
      Array.from({ length: 181 }, (_, index) => place(pen, between(index / 180), radius)),
    );
    const label = plain(radius, digitsFor(radius, step) + 1);
    tickLabel(
      pen,
      label,
      place(pen, between(size(angles) > Math.PI ? 5 / 24 : 0.4), radius),
      "center",
    );
  }
}
