// Draws the figure as a PNG: its title, the proved answer, its plots as they stand, the legend and notes.

import type { Figure, Statement } from "../figure/figure.ts";
import { element } from "../ui/dom.ts";
import { type Palette, paletteOf } from "../ui/palette.ts";
import type { LegendEntry, View } from "../views/view.ts";
import { notesOn } from "./notes.ts";

/** Image pixels per CSS pixel. */
const DENSITY = 3;
const MARGIN = 20;
const LINE = 20;
const TITLE_LINE = 30;
const SWATCH_ROOM = 18;

/** Words at a place, in CSS pixels from the top left corner of their block. */
interface Piece {
  text: string;
  across: number;
  down: number;
  font: string;
  colour: string;
  swatch?: LegendEntry;
}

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
  const [above, below] = [new Block(context, width), new Block(context, width)];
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

function writeHeading(block: Block, palette: Palette, title: string, { report }: Statement): void {
  const { subject, answer } = report;
  const figures = typeof answer === "string" ? answer : `between ${answer[0]} and ${answer[1]}`;
  block.paragraph(title, `600 20px ${palette.serif}`, palette.ink, TITLE_LINE);
  block.paragraph(`${subject}: ${figures}`, `14px ${palette.sans}`, palette.ink);
}

function writeFooting(block: Block, palette: Palette, statement: Statement, view: View): void {
  const font = `13px ${palette.sans}`;
  block.legend(statement.report.legend ?? [], font, palette.ink);
  block.paragraph(notesOn(statement, view).join(" "), font, palette.muted);
  for (const warning of statement.result.warnings ?? [])
    block.paragraph(`Warning: ${warning.replaceAll("`", "")}`, font, palette.alarm);
}

/** Lines of text that are laid out first, so that the canvas can be made high enough for them. */
class Block {
  height = 0;
  private readonly context: CanvasRenderingContext2D;
  private readonly width: number;
  private readonly pieces: Piece[] = [];

  constructor(context: CanvasRenderingContext2D, width: number) {
    this.context = context;
    this.width = width;
  }

  paragraph(text: string, font: string, colour: string, pitch = LINE): void {
    const lines: string[] = [];
    for (const word of text.split(" ").filter(Boolean)) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length > 0 && this.measure(longer, font) <= this.width)
        lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    for (const line of lines) {
      this.pieces.push({ text: line, across: 0, down: this.height + pitch / 2, font, colour });
      this.height += pitch;
    }
  }

  legend(entries: LegendEntry[], font: string, colour: string): void {
    let across = Infinity;
    for (const swatch of entries) {
      const text = swatch.meaning ? `${swatch.label}: ${swatch.meaning}` : swatch.label;
      const length = SWATCH_ROOM + this.measure(text, font);
      if (across + length > this.width) [across, this.height] = [0, this.height + LINE];
      this.pieces.push({
        text,
        across: across + SWATCH_ROOM,
        down: this.height - LINE / 2,
        font,
        colour,
        swatch,
      });
      across += length + SWATCH_ROOM;
    }
    this.height += LINE / 3;
  }

  print(palette: Palette): void {
    const { context, width } = this;
    for (const { text, across, down, font, colour, swatch } of this.pieces) {
      if (swatch) printSwatch(context, palette, swatch, [across - SWATCH_ROOM, down]);
      Object.assign(context, {
        font,
        fillStyle: colour,
        textAlign: "left",
        textBaseline: "middle",
      });
      context.fillText(text, across, down, width - across);
    }
  }

  private measure(text: string, font: string): number {
    this.context.font = font;
    return this.context.measureText(text).width;
  }
}

function printSwatch(
  context: CanvasRenderingContext2D,
  palette: Palette,
  { colour, shape }: LegendEntry,
  [across, down]: number[],
): void {
  Object.assign(context, {
    fillStyle: palette[colour],
    strokeStyle: palette[colour],
    lineWidth: 1.5,
  });
  context.beginPath();
  if (shape === "line") context.rect(across, down - 1, 12, 2);
  else context.roundRect(across, down - 6, 12, 12, shape ? 6 : 2);
  if (shape === "ring") context.stroke();
  else context.fill();
}
