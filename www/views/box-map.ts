// A few boxes in the plane of two chosen variables: roots, or where an optimum is reached.

import type { Box, Extent, Span } from "../painter/protocol.ts";
import { cartesianAxes, mark } from "../plot/axes.ts";
import { type Frame, type Pen, type Point, size, viewable } from "../plot/frame.ts";
import { Plot, type PlotOptions } from "../plot/plot.ts";
import { type Child, element, refill } from "../ui/dom.ts";
import { abridged, interval, middle } from "../ui/numbers.ts";
import { axisChoosers } from "./axis-choosers.ts";
import { areCoordinates, chooseAxes, drawnRange, extentOf, hullOf, variablesOf } from "./boxes.ts";
import type { Framing, Variable, ViewHost, ViewSettings } from "./view.ts";

export interface Pin {
  box: Box;
  label: string;
  /** A proved pin is a dot, any other a ring. */
  proved: boolean;
}

/** A range wider than this only says "anywhere", so the view closes in on the boxes. */
const VAST = 1e4;
const MOST_DRAWN = 5000;
const MOST_SIDES = 8;
/** In CSS pixels. */
const LEAST_PATCH = 4;
const PIN_REACH = 12;

export class BoxMap {
  readonly controls = element("div", { class: "controls" });
  readonly variables: Variable[];
  plot: Plot;
  axes: number[];
  private readonly host: ViewHost;
  private readonly options: Pick<PlotOptions, "label" | "scene" | "onMove">;
  private pins: Pin[] = [];
  private patches: Box[] = [];

  constructor(host: ViewHost, options: BoxMap["options"]) {
    this.host = host;
    this.options = options;
    this.variables = variablesOf(host);
    this.axes = chooseAxes(host, 2);
    this.plot = this.createPlot();
    this.plot.show(host.settings.extent ?? null);
  }

  /** Patches are drawn under the pins, as undecided. */
  show(pins: Pin[], patches: Box[]): void {
    this.pins = pins.slice(0, MOST_DRAWN);
    // Dropping a pin or a patch would claim that nothing is there.
    const rest = hullOf([
      ...pins.slice(MOST_DRAWN).map(({ box }) => box),
      ...patches.slice(MOST_DRAWN),
    ]);
    this.patches = rest ? [...patches.slice(0, MOST_DRAWN), rest] : patches;
    this.plot.setHome(this.home());
  }

  depiction(): string[] {
    return this.variables.length > 2 ? ["The other variables are projected away."] : [];
  }

  settings(): ViewSettings {
    return { axes: this.axes, extent: this.plot.zoomed ?? undefined };
  }

  framing(): Framing {
    const [[across, up], { x, y }] = [this.axes, this.plot.extent];
    return { render: up === undefined ? {} : { axes: [across, up], view: [[...x], [...y]] } };
  }

  private home(): Extent {
    const found = hullOf(this.pins.map(({ box }) => box));
    const sides = this.variables.map((variable, side): Span => {
      const range = drawnRange(variable);
      if (size(range) < VAST || !found) return range;
      const [low, high] = viewable(found[side], 0.25);
      return [Math.min(low, middle([low, high]) - 1), Math.max(high, middle([low, high]) + 1)];
    });
    return extentOf(sides, this.axes, 0.02);
  }

  private createPlot(): Plot {
    const [x, y] = this.axes.map((axis) => this.variables[axis]);
    const home = this.home();
    const choosers = axisChoosers(this.variables, this.axes, (axes) => this.choose(axes));
    refill(this.controls, ...(this.variables.length > 2 ? choosers : []));
    return new Plot({
      ...this.options,
      axes: cartesianAxes(x, y ?? null, {
        ruled: true,
        equalScales: y && size(x.range) < VAST && areCoordinates(x, y, home),
      }),
      home,
      fixedY: !y,
      draw: (pen) => this.draw(pen),
      explain: async (point, frame) => this.explain(point, frame),
      onMove: () => {
        this.options.onMove?.();
        this.host.changed();
      },
    });
  }

  private choose(axes: number[]): void {
    const old = this.plot;
    this.axes = axes;
    this.plot = this.createPlot();
    old.element.replaceWith(this.plot.element);
    old.dispose();
    this.host.changed();
  }

  private centreOf(box: Box): Point {
    const [x, y = 0.5] = this.axes.map((axis) => middle(box[axis]));
    return [x, y];
  }

  private draw(pen: Pen): void {
    const { context, frame, palette } = pen;
    context.fillStyle = palette.undecided;
    for (const box of this.patches) {
      const [x, y = [0, 1] as Span] = this.axes.map((axis) => box[axis]);
      const { left, top, width, height } = frame.areaOf({ x, y });
      const [across, down] = [width, height].map((length) =>
        Math.max(0.5, (LEAST_PATCH - length) / 2),
      );
      context.fillRect(left - across, top - down, width + 2 * across, height + 2 * down);
    }
    for (const { box, proved } of this.pins) mark(pen, this.centreOf(box), proved);
  }

  private explain([x, y]: Point, frame: Frame): Child[] | null {
    const distance = ({ box }: Pin): number => {
      const centre = this.centreOf(box);
      return Math.hypot(
        frame.across(centre[0]) - frame.across(x),
        frame.down(centre[1]) - frame.down(y),
      );
    };
    const [pin] = this.pins
      .filter((one) => distance(one) < PIN_REACH)
      .sort((a, b) => distance(a) - distance(b));
    if (!pin) return null;
    const line = (text: string): HTMLElement => element("span", { class: "coordinates" }, text);
    const side = (span: Span, index: number): HTMLElement =>
      line(`${this.variables[index].name} in ${interval(span)}`);
    const sides = abridged(pin.box, MOST_SIDES, side, line);
    return [element("strong", {}, pin.label), ...sides];
  }
}
