// Draws the figure as a PNG: its title, its plots as they stand, the legend and the proved answer.

import type { Figure } from "../figure/figure.ts";
import { element } from "../ui/dom.ts";
import { type Palette, paletteOf } from "../ui/palette.ts";
import type { LegendEntry, Report } from "../views/view.ts";

/** Image pixels per CSS pixel. */
const DENSITY = 3;
const MARGIN = 20;
const LINE = 26;

export async function printFigure(figure: Figure, title: string): Promise<Blob> {
  const { report, view } = figure;
  if (!report || !view) throw new Error("There is no picture to export yet.");
  const plots = view.plots().map((plot) => ({ plot, place: plot.element.getBoundingClientRect() }));
  const places = plots.length > 0 ? plots.map(({ place }) => place) : [new DOMRect(0, 0, 480, 0)];
  const [left, top] = [
    Math.min(...places.map((place) => place.left)),
    Math.min(...places.map((place) => place.top)),
  ];
  const width = Math.max(...places.map((place) => place.right)) - left;
  const height = Math.max(...places.map((place) => place.bottom)) - top;
  const heading = title ? 1.5 * LINE : 0;
  const canvas = element("canvas", {
    width: Math.round((width + 2 * MARGIN) * DENSITY),
    height: Math.round((heading + height + 2 * LINE + 2 * MARGIN) * DENSITY),
  });
  const [context, palette] = [canvas.getContext("2d"), paletteOf(figure.element)];
  if (!context || !palette) throw new Error("This browser cannot draw the picture.");
  const moveTo = (across: number, down: number): void =>
    context.setTransform(
      DENSITY,
      0,
      0,
      DENSITY,
      Math.round(MARGIN + across) * DENSITY,
      Math.round(MARGIN + down) * DENSITY,
    );

  context.fillStyle = palette.paper;
  context.fillRect(0, 0, canvas.width, canvas.height);
  moveTo(0, 0);
  setType(context, `600 20px ${palette.serif}`, palette.ink);
  context.fillText(title, 0, LINE / 2, width);
  for (const { plot, place } of plots) {
    moveTo(place.left - left, heading + place.top - top);
    await plot.print(context, DENSITY);
  }
  moveTo(0, heading + height + LINE / 2);
  printReport(context, palette, report, width);
  return new Promise((resolve, reject) =>
    canvas.toBlob((image) =>
      image ? resolve(image) : reject(new Error("The picture is too large.")),
    ),
  );
}

function setType(context: CanvasRenderingContext2D, font: string, colour: string): void {
  Object.assign(context, { font, fillStyle: colour, textAlign: "left", textBaseline: "middle" });
}

function printReport(
  context: CanvasRenderingContext2D,
  palette: Palette,
  report: Report,
  width: number,
): void {
  const { subject, answer, legend = [] } = report;
  let across = 0;
  for (const entry of legend) {
    printSwatch(context, palette, entry, across);
    setType(context, `13px ${palette.sans}`, palette.ink);
    context.fillText(entry.label, across + 18, 0);
    across += context.measureText(entry.label).width + 36;
  }
  setType(context, `13px ${palette.sans}`, palette.ink);
  const figures = typeof answer === "string" ? answer : `between ${answer[0]} and ${answer[1]}`;
  context.fillText(`${subject}: ${figures}`, 0, LINE, width);
}

function printSwatch(
  context: CanvasRenderingContext2D,
  palette: Palette,
  { colour, shape }: LegendEntry,
  across: number,
): void {
  Object.assign(context, {
    fillStyle: palette[colour],
    strokeStyle: palette[colour],
    lineWidth: 1.5,
  });
  context.beginPath();
  if (shape === "line") context.rect(across, -1, 12, 2);
  else context.roundRect(across, -6, 12, 12, shape ? 6 : 2);
  if (shape === "ring") context.stroke();
  else context.fill();
}
