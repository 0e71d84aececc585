// Draws the figure as a PNG: its title, the proved answer, its plots as they stand, the legend and notes.

import type { Figure, Statement } from "../figure/figure.ts";
import { element } from "../ui/dom.ts";
import { type Palette, paletteOf } from "../ui/palette.ts";
import type { View } from "../views/view.ts";
import { notesOn } from "./notes.ts";
import { TextBlock } from "./text-block.ts";

/** Image pixels per CSS pixel. */
const DENSITY = 3;
const MARGIN = 20;
const TITLE_LINE = 30;

export async function printFigure(figure: Figure, title: string): Promise<Blob> {
  const { statement, view } = figure;
  if (!statement || !view) throw new Error("There is no picture to export yet.");
  const plots = view.plots().map((plot) => ({ plot, place: plot.element.getBoundingClientRect() }));
  const places = plots.length > 0 ? plots.map(({ place }) => place) : [new DOMRect(0, 0, 480, 0)];
  const [left, top] = [
    Math.min(...places.map((place) => place.left)),
    Math.min(...places.map((place) => place.top)),
  ];
  const width = Math.max(...places.map((place) => place.right)) - left;
  const height = Math.max(...places.map((place) => place.bottom)) - top;
  const canvas = element("canvas");
  const [context, palette] = [canvas.getContext("2d"), paletteOf(figure.element)];
  if (!context || !palette) throw new Error("This browser cannot draw the picture.");
  const [above, below] = [new TextBlock(context, width), new TextBlock(context, width)];
  writeHeading(above, palette, title, statement);
  writeFooting(below, palette, statement, view);
  canvas.width = Math.round((width + 2 * MARGIN) * DENSITY);
  canvas.height = Math.round((above.height + height + below.height + 2 * MARGIN) * DENSITY);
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
  above.print(palette);
  for (const { plot, place } of plots) {
    moveTo(place.left - left, above.height + place.top - top);
    await plot.print(context, DENSITY);
  }
  moveTo(0, above.height + height);
  below.print(palette);
  return new Promise((resolve, reject) =>
    canvas.toBlob((image) =>
      image ? resolve(image) : reject(new Error("The picture is too large.")),
    ),
  );
}

function writeHeading(
  block: TextBlock,
  palette: Palette,
  title: string,
  { report }: Statement,
): void {
  const { subject, answer } = report;
  const figures = typeof answer === "string" ? answer : `between ${answer[0]} and ${answer[1]}`;
  block.paragraph(title, `600 20px ${palette.serif}`, palette.ink, TITLE_LINE);
  block.paragraph(`${subject}: ${figures}`, `14px ${palette.sans}`, palette.ink);
}

function writeFooting(block: TextBlock, palette: Palette, statement: Statement, view: View): void {
  const font = `13px ${palette.sans}`;
  block.legend(statement.report.legend ?? [], font, palette.ink);
  block.paragraph(notesOn(statement, view).join(" "), font, palette.muted);
  for (const warning of statement.result.warnings ?? [])
    block.paragraph(`Warning: ${warning.replaceAll("`", "")}`, font, palette.alarm);
}
