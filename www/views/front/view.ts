// A front: the band between what is attained and what is impossible. A click gives the design.

import type { FrontResult } from "boxwise";
import { clamp } from "../../painter/placement.ts";
import { cartesianAxes, mark } from "../../plot/axes.ts";
import type { Frame, Pen, Point } from "../../plot/frame.ts";
import { Plot } from "../../plot/plot.ts";
import { chooser, element, fill, refill } from "../../ui/dom.ts";
import { digitsFor, exactly } from "../../ui/numbers.ts";
import { rangeInput } from "../../ui/range-input.ts";
import { sweepButton } from "../../ui/sweep.ts";
import { PagedTable } from "../../ui/table.ts";
import type { Framing, Report, View, ViewHost, ViewSettings } from "../view.ts";
import { costsOf, describeDesign, frontReport, namesOf, pointOf, relationOf } from "./report.ts";
import {
  attainedIn,
  boundIn,
  type Corner,
  extentAround,
  levelsOf,
  offAxis,
  type Section,
  signOf,
} from "./staircases.ts";

/** In CSS pixels: the band shows however thin it is, and designs closer than this are not marked one by one. */
const [LEAST_BAND, DOT_PITCH] = [1.6, 9];
const MOST_COLUMNS = 8;
const LONGEST_NAME = 44;

const shortened = (name: string): string =>
  name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;

export class FrontView implements View<FrontResult> {
  readonly element: HTMLElement;
  readonly aside = element("section", { class: "readout", "aria-live": "polite" });
  private readonly host: ViewHost;
  private readonly controls = element("div", { class: "controls" });
  private readonly table = new PagedTable("The designs");
  private plot: Plot | null = null;
  private result: FrontResult | null = null;
  private section: Section = { axes: [0, 1], limit: null };
  /** The limit on the third cost, if the user has set one. */
  private asked: number | null;
  private attained: Corner[] = [];
  private bound: Corner[] = [];
  /** Where the user clicked. The design nearest to it is the chosen one, also of a later result. */
  private picked: Point | null = null;
  private chosen: Corner | null = null;

  constructor(host: ViewHost) {
    this.host = host;
    this.asked = host.settings.cursor ?? null;
    this.element = element("div", { class: "view front" }, this.controls, this.table.element);
  }

  update(result: FrontResult): Report {
    const isNew = String(result.costs) !== String(this.result?.costs);
    const isFirst = this.result === null;
    this.result = result;
    if (isNew) {
      const [x, y] = (isFirst && this.host.settings.axes) || [];
      const areCosts = x !== y && [x, y].every((axis) => result.costs[axis] !== undefined);
      this.arrange(result, areCosts ? [x, y] : [0, 1]);
      if (isFirst) this.plot?.show(this.host.settings.extent ?? null);
    }
    if (!this.host.sliding || isNew) this.plot?.setHome(extentAround(result, this.section.axes));
    this.cut();
    return frontReport(result, this.host.outline.worstCase);
  }

  end(result: FrontResult): void {
    const variables = result.variables.slice(0, MOST_COLUMNS);
    const costs = namesOf(result).map((name) => `${shortened(name)} ${relationOf(result)}`);
    this.table.show([...costs, ...variables], result.attained.length, (design) => [
      ...costsOf(result, design),
      ...pointOf(result, design).slice(0, MOST_COLUMNS),
    ]);
    this.showControls(result);
  }

  plots(): Plot[] {
    return this.plot ? [this.plot] : [];
  }

  depiction(): string[] {
    const { result, section } = this;
    if (!result || section.limit === null) return [];
    const limit = `${result.costs[offAxis(section.axes)]} ${relationOf(result)} ${exactly(section.limit)}`;
    return [`The picture is of the designs with ${limit}.`];
  }

  settings(): ViewSettings {
    const { section, asked, plot } = this;
    if (!plot) return this.host.settings;
    return { axes: section.axes, cursor: asked ?? undefined, extent: plot.zoomed ?? undefined };
  }

  framing(): Framing {
    const [{ axes, limit }, extent] = [this.section, this.plot?.extent];
    const view: Framing["render"]["view"] = extent && [[...extent.x], [...extent.y]];
    return { render: { costs: axes, limit: limit ?? undefined, view } };
  }

  dispose(): void {
    this.plot?.dispose();
  }

  private arrange(result: FrontResult, axes: Section["axes"]): void {
    const [x, y] = axes.map((axis) => ({ name: shortened(namesOf(result)[axis]) }));
    this.plot?.dispose();
    this.section = { axes, limit: null };
    this.picked = null;
    this.plot = new Plot({
      label: `The front of ${y.name} against ${x.name}`,
      axes: cartesianAxes(x, y),
      home: extentAround(result, axes),
      draw: (pen) => this.draw(pen),
      explain: async (point, frame) => {
        const design = this.nearest(point, frame);
        return design && this.result && describeDesign(this.result, design.index);
      },
      onPick: (point, frame) => {
        this.picked = this.nearest(point, frame)?.at ?? null;
        this.cut();
      },
      onMove: () => this.host.changed(),
    });
    fill(this.element, this.controls, this.plot.element, this.table.element);
    fill(this.controls);
  }

  private showControls(result: FrontResult): void {
    const { axes, limit } = this.section;
    if (limit === null) return fill(this.controls);
    const levels = levelsOf(result, offAxis(axes));
    const input = rangeInput({
      label: "the limit",
      range: [levels[0], levels[levels.length - 1]],
      value: limit,
      onInput: (value) => {
        this.asked = value;
        this.cut();
        this.host.changed();
      },
    });
    const choose = (cost: number): void => {
      const [x, y] = [0, 1, 2].filter((other) => other !== cost);
      this.asked = null;
      this.arrange(result, [x, y]);
      this.cut();
      this.showControls(result);
      this.host.changed();
    };
    const slider = [relationOf(result), input.element, sweepButton("the limit", input.slider)];
    refill(
      this.controls,
      chooser("Designs with", namesOf(result).map(shortened), offAxis(axes), choose),
      element("div", { class: "slicer cursor" }, ...slider),
    );
  }

  /** Works out the staircases, and which design is chosen. */
  private cut(): void {
    const { result, section, plot, picked } = this;
    if (!result || !plot) return;
    const levels = result.costs.length > 2 ? levelsOf(result, offAxis(section.axes)) : [];
    const [least, most] = [levels[0], levels[levels.length - 1]];
    const median = levels[levels.length >> 1];
    const round = (): number => Number(median.toPrecision(digitsFor(median, (most - least) / 50)));
    section.limit = levels.length > 0 ? clamp(this.asked ?? round(), least, most) : null;
    [this.attained, this.bound] = [attainedIn(result, section), boundIn(result, section)];
    const { x, y } = plot.extent;
    const scale = {
      across: (value: number) => value / (x[1] - x[0]),
      down: (value: number) => value / (y[1] - y[0]),
    };
    this.chosen = picked && this.nearest(picked, scale);
    const hint =
      this.attained.length > 0 &&
      element("p", { class: "hint" }, "Click the front for the design there.");
    fill(this.aside, ...(this.chosen ? describeDesign(result, this.chosen.index) : [hint]));
    plot.redraw();
  }

  private nearest([x, y]: Point, scale: Pick<Frame, "across" | "down">): Corner | null {
    const distance = ({ at }: Corner): number =>
      Math.hypot(scale.across(at[0]) - scale.across(x), scale.down(at[1]) - scale.down(y));
    return this.attained.reduce<Corner | null>(
      (best, one) => (best && distance(best) <= distance(one) ? best : one),
      null,
    );
  }

  private draw(pen: Pen): void {
    const { context, frame, palette } = pen;
    const sign = this.result ? signOf(this.result) : 1;
    context.fillStyle = palette.outside;
    context.fillRect(frame.left, frame.top, frame.width, frame.height);
    traceBehind(pen, this.bound, sign);
    Object.assign(context, { fillStyle: palette.undecided, strokeStyle: palette.undecided });
    Object.assign(context, { lineWidth: 2 * LEAST_BAND, lineJoin: "round" }).stroke();
    context.fill();
    traceBehind(pen, this.attained, sign);
    Object.assign(context, { fillStyle: palette.tube }).fill();
    drawDesigns(pen, this.attained);
    if (this.chosen) mark(pen, this.chosen.at);
  }
}

/** The outline of all that is no better than some corner. */
function traceBehind({ context, frame }: Pen, corners: Corner[], sign: number): void {
  const lineTo = (x: number, y: number): void => {
    const { left, top } = frame.areaOf({ x: [x, x], y: [y, y] });
    context.lineTo(left, top);
  };
  const far = sign * Infinity;
  context.beginPath();
  corners.forEach(({ at: [x, y] }, place) => {
    lineTo(x, corners[place - 1]?.at[1] ?? far);
    lineTo(x, y);
  });
  lineTo(far, corners.at(-1)?.at[1] ?? far);
  lineTo(far, far);
  context.closePath();
}

/** A dot for each design that stands clear of the one before. */
function drawDesigns({ context, frame, palette }: Pen, corners: Corner[]): void {
  let last: Point = [-Infinity, -Infinity];
  Object.assign(context, { fillStyle: palette.reached, strokeStyle: palette.paper, lineWidth: 2 });
  for (const { at } of corners) {
    const place: Point = [frame.across(at[0]), frame.down(at[1])];
    if (!frame.holds(place) || Math.hypot(place[0] - last[0], place[1] - last[1]) < DOT_PITCH)
      continue;
    context.beginPath();
    context.arc(...(last = place), 2.2, 0, 2 * Math.PI);
    context.stroke();
    context.fill();
  }
}
