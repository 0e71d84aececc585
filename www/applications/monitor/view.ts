// A monitor: each state's readings over the envelopes of its prediction, and below them the window
// used at each row. With `outliers`, each state's estimate, or the map of two of them.

import type { MonitorResult } from "boxwise";
import type { Span } from "../../painter/protocol.ts";
import { cartesianAxes } from "../../plot/axes.ts";
import { type Frame, size, viewable } from "../../plot/frame.ts";
import { Plot, type PlotOptions } from "../../plot/plot.ts";
import { button, type Child, chooser, element, fill, refill, switcher } from "../../ui/dom.ts";
import { count } from "../../ui/numbers.ts";
import { chooseAxes, variablesOf } from "../../views/boxes.ts";
import type { Framing, Report, View, ViewHost, ViewSettings } from "../../views/view.ts";
import { clockAxis, ROW } from "./clock.ts";
import { drawState, drawWindows } from "./draw.ts";
import { describeEstimate, estimateReport } from "./estimate.ts";
import { Mission } from "./mission.ts";
import { MonitorRecord } from "./record.ts";
import { describeRow, monitorReport } from "./report.ts";
import { planeOf, type Track, trackOf } from "./track.ts";

const MOST_PANELS = 2;
/** A jump to an alarm shows this many rows on each side of its start. */
const SURROUNDINGS = 60;
/** A click this many CSS pixels from an alarm goes there. */
const ALARM_REACH = 10;

export class MonitorView implements View<MonitorResult> {
  readonly element: HTMLElement;
  private readonly readout = element("section", { class: "readout", "aria-label": "At this row" });
  readonly aside = element(
    "div",
    {},
    this.readout,
    element(
      "p",
      { class: "hint" },
      "Drop your own data file on the playground to check it against this model.",
    ),
  );
  readonly options = { boxes: true };
  private readonly host: ViewHost;
  private readonly controls = element("div", { class: "controls" });
  private readonly stack = element("div", { class: "panels" });
  private readonly windows: Plot;
  private panels: Plot[] = [];
  /** The state in each panel. */
  private axes: number[];
  private record: MonitorRecord | null = null;
  /** Of an estimate that has a plane. */
  private track: Track | null = null;
  private wantsMap: boolean;
  /** The map, while it is on show. */
  private mission: Mission | null = null;
  private isRecordCurrent = false;
  private stamps: string[] = [];
  /** The run of alarms that was jumped to last. */
  private visited: number | null = null;
  private readonly position = element("span", { role: "status" });
  private readonly jumps = element(
    "div",
    { class: "jumps", hidden: true },
    button("Previous alarm", () => this.jumpBy(-1)),
    button("Next alarm", () => this.jumpBy(1)),
    this.position,
  );

  constructor(host: ViewHost) {
    this.host = host;
    this.axes = chooseAxes(host, MOST_PANELS);
    this.wantsMap = host.settings.mode !== "rows";
    this.windows = this.createPlot(() => this.axes[0] ?? 0, {
      label: "The window used at each row, in red where it proves a fault",
      axes: cartesianAxes(ROW, { name: "window", integer: true }),
      draw: (pen) => this.record && drawWindows(pen, this.record),
    });
    this.windows.element.classList.add("windows");
    const parts = [this.controls, this.stack, this.windows.element];
    this.element = element("div", { class: "view monitor" }, ...parts);
    this.arrange();
    if (host.settings.mode !== "map") this.leader.show(host.settings.extent ?? null);
  }

  begin(): void {
    this.isRecordCurrent = false;
    if (!this.host.sliding) void this.readStamps();
  }

  update(result: MonitorResult): Report {
    // Rows are drawn only at the end, and until then those of the run before are on show.
    this.element.classList.toggle("outdated", !this.isRecordCurrent && !result.samples);
    if (!result.outliers) return monitorReport(result, this.stamps);
    const plane = this.wantsMap ? planeOf(this.host.outline) : null;
    return estimateReport(result, plane && trackOf(result, plane));
  }

  end(result: MonitorResult): void {
    if (this.record && this.record.totalRows !== result.totalRows) this.leader.show(null);
    const [isFirst, hadTrack] = [this.record === null, this.track !== null];
    const plane = result.outliers && planeOf(this.host.outline);
    this.isRecordCurrent = true;
    this.record = new MonitorRecord(result);
    this.track = plane ? trackOf(result, plane) : null;
    if (hadTrack !== (this.track !== null)) this.arrange();
    else this.fit(this.record);
    const { mode, extent = null } = this.host.settings;
    if (isFirst && mode === (this.mission ? "map" : "rows")) this.leader.show(extent);
    if (isFirst && !matchMedia("(prefers-reduced-motion: reduce)").matches) this.mission?.play();
    this.visited = null;
    this.jumps.hidden = this.record.runs.length === 0;
    this.position.textContent = count(this.record.runs.length, "run of alarms", "runs of alarms");
  }

  plots(): Plot[] {
    if (this.mission) return [this.mission.plot];
    return this.windows.element.hidden ? this.panels : [...this.panels, this.windows];
  }

  depiction(): string[] {
    return this.mission ? [`The picture is of the log up to row ${this.mission.row}.`] : [];
  }

  settings(): ViewSettings {
    const mode = this.track ? (this.mission ? "map" : "rows") : undefined;
    return { axes: this.axes, mode, extent: this.leader.zoomed ?? undefined };
  }

  framing(): Framing {
    const { x, y } = this.leader.extent;
    const plane = planeOf(this.host.outline);
    if (this.mission && this.track && plane) {
      return {
        solve: this.options,
        render: { axes: [plane[0], plane[1]], view: [[...x], [...y]] },
      };
    }
    const ends = [Math.max(1, Math.ceil(x[0])), Math.min(this.stamps.length, Math.floor(x[1]))];
    const notes = ends.flatMap((row) =>
      this.stamps[row - 1] ? `Row ${row} is at ${this.stamps[row - 1]}.` : [],
    );
    return { solve: this.options, render: { view: [[...x], [...y]], notes } };
  }

  dispose(): void {
    for (const part of [...this.panels, this.windows, this.mission]) part?.dispose();
  }

  /** The plot whose view is kept, and which the others follow. */
  private get leader(): Plot {
    return this.plots()[0];
  }

  private async readStamps(): Promise<void> {
    const { text } = this.host;
    this.controls.ariaBusy = "true";
    // The search reports what is wrong with a file.
    const stamps = await this.host.timestamps().catch(() => []);
    this.controls.ariaBusy = "false";
    if (text !== this.host.text || !this.element.isConnected) return;
    this.stamps = stamps;
    for (const plot of this.panels) plot.redraw();
    this.host.reportAgain();
  }

  private jumpBy(step: 1 | -1): void {
    const { length } = this.record?.runs ?? [];
    this.jumpTo(((this.visited ?? (step > 0 ? -1 : 0)) + step + length) % length);
  }

  /** Only from afar: close up, a click would throw the view about. */
  private jumpNear(row: number, frame: Frame): void {
    const perPixel = size(frame.extent.x) / frame.width;
    const distances = (this.record?.runs ?? []).map(([first, last]) =>
      Math.max(first - row, row - last),
    );
    const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
    if (perPixel > 1 && least < ALARM_REACH * perPixel) this.jumpTo(distances.indexOf(least));
  }

  private jumpTo(run: number): void {
    const { record, leader } = this;
    if (!record) return;
    const [first] = record.runs[run];
    const x: Span = [
      Math.max(0.5, first - SURROUNDINGS),
      Math.min(record.totalRows + 0.5, first + SURROUNDINGS),
    ];
    this.visited = run;
    this.position.textContent = `${run + 1} of ${record.runs.length}, from row ${first}`;
    leader.show({ x, y: leader.extent.y });
    this.follow(leader);
    this.host.changed();
  }

  private arrange(): void {
    const states = variablesOf(this.host);
    for (const part of [...this.panels, this.mission]) part?.dispose();
    const plane = this.track && this.wantsMap ? planeOf(this.host.outline) : null;
    this.mission =
      plane &&
      new Mission(
        plane.map((state) => states[state]),
        { onMove: () => this.host.changed(), onRow: () => this.showReadout() },
      );
    this.panels = (plane ? [] : this.axes).map((state) =>
      this.createPlot(() => state, {
        label: `The readings of ${states[state].name}, its predicted envelopes and the alarms`,
        axes: cartesianAxes(
          clockAxis(() => this.stamps),
          states[state],
          { ruled: true },
        ),
        draw: (pen) => this.record && drawState(pen, this.record, this.record.states[state]),
      }),
    );
    fill(
      this.stack,
      ...(this.mission ? [this.mission.plot] : this.panels).map((plot) => plot.element),
    );
    this.stack.hidden = states.length === 0;
    fill(this.readout);
    const modes = switcher("View", ["Map", "Against rows"], Number(!this.wantsMap), (index) => {
      this.wantsMap = index === 0;
      this.arrange();
      this.host.changed();
      this.host.reportAgain();
    });
    const lead = (state: number): void => {
      this.axes = [...new Set([state, ...this.axes])].slice(0, MOST_PANELS);
      this.arrange();
      this.host.changed();
    };
    const names = states.map(({ name }) => name);
    refill(
      this.controls,
      this.track !== null && modes,
      !plane && names.length > MOST_PANELS && chooser("On top", names, this.axes[0], lead),
      this.mission?.controls ?? this.jumps,
    );
    if (this.record) this.fit(this.record);
  }

  private showReadout(): void {
    const row = this.mission?.row ?? 0;
    fill(this.readout, ...(this.describe(row, 0) ?? []));
  }

  private describe(row: number, state: number): Child[] | null {
    const { record, stamps } = this;
    if (!record || row < 1 || row > record.rows) return null;
    const names = this.host.outline.variables.map(({ name }) => name);
    return record.outliers
      ? describeEstimate(record, row, names, stamps[row - 1])
      : describeRow(record, row, state, stamps[row - 1]);
  }

  private createPlot(state: () => number, options: Omit<PlotOptions, "home">): Plot {
    const plot: Plot = new Plot({
      ...options,
      home: { x: [0, 1], y: [0, 1] },
      fixedY: true,
      onPick: ([row], frame) => this.jumpNear(row, frame),
      onMove: () => {
        if (this.record && this.plots().includes(plot)) this.follow(plot);
        this.host.changed();
      },
      explain: async ([across]) => this.describe(Math.round(across), state()),
    });
    return plot;
  }

  private fit(record: MonitorRecord): void {
    this.windows.element.hidden = record.outliers !== null && record.states.length > 0;
    if (this.mission && this.track) return this.mission.show(this.track);
    const x: Span = [0.5, Math.max(record.totalRows, 1) + 0.5];
    this.panels.forEach((plot, at) =>
      plot.setHome({ x, y: viewable(record.reach(this.axes[at]), 0.07) }),
    );
    const longest = record.windows.reduce((most, window) => Math.max(most, window), 1);
    this.windows.setHome({ x, y: [0, 1.1 * longest] });
    if (this.leader !== this.windows) this.windows.show(null);
    this.follow(this.leader);
  }

  /** Gives every plot the rows of this one, and each state the heights that it has there. */
  private follow(leader: Plot): void {
    const x = leader.zoomed?.x;
    this.windows.show(x ? { x, y: this.windows.extent.y } : null);
    this.panels.forEach((plot, at) => {
      const reach = x && this.record?.reach(this.axes[at], x);
      plot.show(x && reach ? { x, y: viewable(reach, 0.07) } : null);
    });
  }
}
