// A tube: its states against time or in the phase plane, with a cursor that reads out the enclosure.

import type { Batch, Tube, TubeResult } from "boxwise";
import { clamp } from "../../painter/placement.ts";
import type { Box, Extent, Scene, Span } from "../../painter/protocol.ts";
import { cartesianAxes, shadeUnknown } from "../../plot/axes.ts";
import { type Frame, type Pen, size, viewable } from "../../plot/frame.ts";
import { Plot } from "../../plot/plot.ts";
import { type Child, chooser, element, fill, refill, switcher } from "../../ui/dom.ts";
import { abridged, digitsFor, interval, plain } from "../../ui/numbers.ts";
import type { Palette } from "../../ui/palette.ts";
import { type RangeInput, rangeInput } from "../../ui/range-input.ts";
import { axisChoosers } from "../axis-choosers.ts";
import { chooseAxes, drawnRange, layerOf, variablesOf } from "../boxes.ts";
import { DoubleBuffer } from "../double-buffer.ts";
import type { Framing, Report, Variable, View, ViewHost, ViewSettings } from "../view.ts";
import { drawCursor, drawGuards, drawInner, drawObservations, drawSwitches } from "./overlay.ts";
import { TubeRecord } from "./record.ts";
import { hasNoStart, tubeReport } from "./report.ts";

const SLICES = 900;
const MOST_PANELS = 3;
const MOST_READINGS = 8;
const PADDING = 0.07;

/** A plot of two sides of the slices. */
interface Panel {
  sides: number[];
  plot: Plot;
  /** The ranges that its home view has been fitted to. */
  fitted: (Span | undefined)[];
}

/** What a question adds to the picture of its tube. */
export interface Question {
  /** The states to show, and whether in the phase plane. */
  states: number[];
  inPhase: boolean;
  /** Widens the part of the space that is worth showing. */
  reach(tube: Box | null): Box | null;
  draw(pen: Pen, sides: number[]): void;
}

export class TubeView implements View<TubeResult> {
  readonly element: HTMLElement;
  readonly aside = element("section", { class: "readout", "aria-label": "At the cursor" });
  /** A first tube comes soon; "Go on" tightens it. */
  readonly options = { boxes: true, slices: SLICES, tighten: false };
  private readonly host: ViewHost;
  private readonly question?: Question;
  private readonly time: Variable;
  private readonly states: Variable[];
  private readonly controls = element("div", { class: "controls" });
  private readonly stack = element("div", { class: "panels" });
  private readonly records = new DoubleBuffer<TubeRecord>(() => this.refresh());
  private readonly cursorInput: RangeInput;
  private panels: Panel[] = [];
  private phase: boolean;
  private followsSlider = false;
  private hasNoStart = false;
  /** The states on show: one for each panel, of which the first two make the phase plane. */
  private axes: number[];
  private cursor: number;

  constructor(host: ViewHost, question?: Question) {
    const { outline, settings } = host;
    if (!outline.time) throw new Error("A tube needs a time.");
    this.host = host;
    this.question = question;
    this.time = { ...host.axis(outline.time), integer: outline.discrete };
    this.states = variablesOf(host);
    this.axes = chooseAxes(host, MOST_PANELS);
    if (question && !settings.axes && !outline.plot)
      this.axes = [...new Set([...question.states, ...this.axes])].slice(0, MOST_PANELS);
    const plotted = outline.plot?.axes.filter((name) => name !== this.time.name);
    const hinted = plotted ? plotted.length === 2 : question?.inPhase === true;
    this.phase = this.states.length > 1 && (settings.mode ? settings.mode === "phase" : hinted);
    const { name, range, integer } = this.time;
    this.cursor = this.instantNear(settings.cursor ?? range[0] + size(range) / 2);
    const onInput = (instant: number): void => this.moveCursor(instant);
    this.cursorInput = rangeInput({
      label: `Cursor at ${name}`,
      range,
      integer,
      value: this.cursor,
      onInput,
    });
    this.element = element("div", { class: "view" }, this.controls, this.stack);
    this.arrange();
    this.panels[0].plot.show(settings.extent ?? null);
    this.follow(this.panels[0].plot);
  }

  /** Of the slices, for each plot. */
  get sides(): number[][] {
    return this.panels.map(({ sides }) => sides);
  }

  /** A question gives all the room to the states that it speaks of. */
  private get panelCount(): number {
    return Math.min(this.question?.states.length || MOST_PANELS, MOST_PANELS);
  }

  begin(): void {
    this.followsSlider = this.host.sliding;
    this.records.begin(new TubeRecord(this.states.length, this.host.outline.discrete));
  }

  receive({ kind, boxes }: Batch): void {
    if (kind !== "slice") return;
    this.records.latest?.stream(boxes);
    this.records.grow();
  }

  update(result: TubeResult): Report {
    return tubeReport(result, this.time, this.host.outline.marks, !this.phase);
  }

  end(result: TubeResult): void {
    this.show(result);
  }

  show(result: Tube): void {
    this.hasNoStart = hasNoStart(result);
    this.records.latest?.finish(result, this.time.range);
    // The streamed slices may have been much wider than the final ones.
    if (!this.followsSlider) for (const panel of this.panels) panel.fitted = [];
    this.records.flush();
  }

  plots(): Plot[] {
    return this.panels.map(({ plot }) => plot);
  }

  settings(): ViewSettings {
    const { axes, cursor, phase, panels } = this;
    return {
      axes,
      cursor,
      mode: phase ? "phase" : "time",
      extent: panels[0].plot.zoomed ?? undefined,
    };
  }

  framing(): Framing {
    const [{ sides, plot }] = this.panels;
    const { x, y } = plot.extent;
    return {
      solve: this.options,
      render: { axes: [sides[0] - 1, sides[1] - 1], view: [[...x], [...y]] },
    };
  }

  dispose(): void {
    for (const plot of this.plots()) plot.dispose();
    this.records.dispose();
  }

  private arrange(): void {
    for (const plot of this.plots()) plot.dispose();
    const sides = this.axes.map((state) => state + 1);
    const pairs = this.phase
      ? [sides.slice(0, 2)]
      : sides.slice(0, this.panelCount).map((side) => [0, side]);
    this.panels = pairs.map((pair) => ({ sides: pair, plot: this.createPlot(pair), fitted: [] }));
    fill(this.stack, ...this.plots().map((plot) => plot.element));
    const modes = switcher("View", ["Against time", "Phase plane"], Number(this.phase), (index) => {
      this.phase = index === 1;
      this.choose(this.axes);
    });
    const cursor = element(
      "div",
      { class: "slicer cursor" },
      `Cursor at ${this.time.name}`,
      this.cursorInput.element,
    );
    refill(this.controls, this.states.length > 1 && modes, ...this.stateChoosers(), cursor);
    this.refresh();
  }

  private stateChoosers(): HTMLElement[] {
    const { states, axes } = this;
    const lead = (chosen: number[]): void =>
      this.choose([...new Set([...chosen, ...axes])].slice(0, MOST_PANELS));
    if (this.phase) return states.length > 2 ? axisChoosers(states, axes.slice(0, 2), lead) : [];
    const names = states.map(({ name }) => name);
    return states.length > this.panelCount
      ? [chooser(this.panelCount > 1 ? "On top" : "Show", names, axes[0], (state) => lead([state]))]
      : [];
  }

  private choose(axes: number[]): void {
    this.axes = axes;
    this.arrange();
    this.host.changed();
    this.host.reportAgain();
  }

  private createPlot(sides: number[]): Plot {
    const [x, y] = sides.map((side) => (side === 0 ? this.time : this.states[side - 1]));
    const plot: Plot = new Plot({
      label: `The tube of ${y.name} against ${x.name}`,
      axes: cartesianAxes(x, y, { ruled: true }),
      home: { x: viewable(drawnRange(x)), y: [-1, 1] },
      scene: (palette) => this.scene(sides, palette),
      draw: (pen) => this.draw(pen, sides),
      onMove: () => {
        this.follow(plot);
        this.host.changed();
      },
      ...(sides[0] === 0 && {
        explain: async ([instant], frame) => this.reading(this.instantNear(instant, frame)),
        onPick: ([instant], frame) => this.moveCursor(this.instantNear(instant, frame)),
      }),
    });
    return plot;
  }

  /** Gives every other panel the time span of this one. */
  private follow(leader: Plot): void {
    for (const plot of this.plots().filter((other) => other !== leader)) {
      plot.show(leader.zoomed && { x: leader.extent.x, y: plot.extent.y });
    }
  }

  private scene(sides: number[], palette: Palette): Scene | null {
    const record = this.records.shown;
    const margin = this.phase && this.time.integer ? 1.5 : 0.9;
    return (
      record && {
        kind: "cover",
        layers: [layerOf(record.set, sides, palette, this.hasNoStart ? "unknown" : "tube", margin)],
      }
    );
  }

  private draw(pen: Pen, sides: number[]): void {
    const [record, { marks, discrete }] = [this.records.shown, this.host.outline];
    if (sides[0] === 0) {
      if (record?.unreached) shadeUnknown(pen, record.unreached, "Not reached");
      drawInner(pen, record?.inner ?? [], sides[1], discrete);
      drawSwitches(pen, record?.switches ?? []);
      drawObservations(pen, marks?.observations ?? [], sides[1]);
    }
    drawGuards(pen, marks?.guards ?? [], sides);
    this.question?.draw(pen, sides);
    drawCursor(pen, this.cursor, record?.at(this.cursor) ?? null, sides);
  }

  private refresh(): void {
    const own = this.records.shown?.reach ?? null;
    const reach = this.question ? this.question.reach(own) : own;
    for (const panel of this.panels) {
      if (reach)
        panel.plot.setHome(
          this.fit(
            panel,
            panel.sides.map((side) => reach[side]),
          ),
        );
      panel.plot.repaint();
    }
    this.showReading();
  }

  /** Axes stay as they are while the tube suits them, so that a slider is seen to move the tube. */
  private fit(panel: Panel, needed: Span[]): Extent {
    const [x, y] = needed.map((span, axis) => {
      if (panel.sides[axis] === 0) return viewable(drawnRange(this.time));
      const [old, wanted] = [panel.fitted[axis], viewable(span, PADDING)];
      return old && old[0] <= span[0] && span[1] <= old[1] && size(wanted) > 0.6 * size(old)
        ? old
        : wanted;
    });
    panel.fitted = [x, y];
    return { x, y };
  }

  /** A short number within the time span. */
  private instantNear(instant: number, frame?: Frame): number {
    const step = frame ? size(frame.extent.x) / frame.width : size(this.time.range) / 1000;
    const short = this.time.integer
      ? Math.round(instant)
      : Number(instant.toPrecision(digitsFor(instant, step)));
    return clamp(short, ...this.time.range);
  }

  private moveCursor(instant: number): void {
    this.cursor = instant;
    this.cursorInput.set(instant);
    for (const plot of this.plots()) plot.redraw();
    this.showReading();
    this.host.changed();
  }

  private showReading(): void {
    fill(this.aside, ...(this.records.shown?.slices.length ? this.reading(this.cursor) : []));
  }

  private reading(instant: number): Child[] {
    const box = this.records.shown?.at(instant);
    const lines = box
      ? abridged(
          box.slice(1),
          MOST_READINGS,
          (side, state) => `${this.states[state].name} in ${interval(side)}`,
          String,
        )
      : ["Nothing is proved at this time."];
    return [
      element("strong", {}, `At ${this.time.name} = ${plain(instant, 12)}`),
      ...lines.map((line) => element("span", { class: "coordinates" }, line)),
    ];
  }
}
