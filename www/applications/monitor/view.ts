// A monitor: each state's readings over the envelopes of its prediction, and below them the window
// used at each row.

import type { MonitorResult } from "boxwise";
import type { Span } from "../../painter/protocol.ts";
import { cartesianAxes } from "../../plot/axes.ts";
import { viewable } from "../../plot/frame.ts";
import { Plot, type PlotOptions } from "../../plot/plot.ts";
import { chooser, element, fill, refill } from "../../ui/dom.ts";
import { chooseAxes, variablesOf } from "../../views/boxes.ts";
import type { Framing, Report, View, ViewHost, ViewSettings } from "../../views/view.ts";
import { drawState, drawWindows } from "./draw.ts";
import { MonitorRecord } from "./record.ts";
import { describeRow, monitorReport } from "./report.ts";

const MOST_PANELS = 2;
const ROW = { name: "row", integer: true };

export class MonitorView implements View<MonitorResult> {
  readonly element: HTMLElement;
  readonly aside = element(
    "p",
    { class: "hint" },
    "Drop your own data file on the playground to check it against this model.",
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
  private isRecordCurrent = false;

  constructor(host: ViewHost) {
    this.host = host;
    this.axes = chooseAxes(host, MOST_PANELS);
    this.windows = this.createPlot(() => this.axes[0], {
      label: "The window used at each row, in red where it proves a fault",
      axes: cartesianAxes(ROW, { name: "window", integer: true }),
      fixedY: true,
      draw: (pen) => this.record && drawWindows(pen, this.record),
    });
    this.windows.element.classList.add("windows");
    const parts = [this.controls, this.stack, this.windows.element];
    this.element = element("div", { class: "view monitor" }, ...parts);
    this.arrange();
    this.panels[0].show(host.settings.extent ?? null);
  }

  begin(): void {
    this.isRecordCurrent = false;
  }

  update(result: MonitorResult): Report {
    // Rows are drawn only at the end, and until then those of the run before are on show.
    this.element.classList.toggle("outdated", !this.isRecordCurrent && !result.samples);
    return monitorReport(result);
  }

  end(result: MonitorResult): void {
    if (this.record && this.record.totalRows !== result.totalRows) this.panels[0].show(null);
    this.isRecordCurrent = true;
    this.record = new MonitorRecord(result);
    this.fit(this.record);
  }

  plots(): Plot[] {
    return [...this.panels, this.windows];
  }

  settings(): ViewSettings {
    return { axes: this.axes, extent: this.panels[0].zoomed ?? undefined };
  }

  framing(): Framing {
    const { x, y } = this.panels[0].extent;
    return { solve: this.options, render: { view: [[...x], [...y]] } };
  }

  dispose(): void {
    for (const plot of this.plots()) plot.dispose();
  }

  private arrange(): void {
    const states = variablesOf(this.host);
    for (const plot of this.panels) plot.dispose();
    this.panels = this.axes.map((state) =>
      this.createPlot(() => state, {
        label: `The readings of ${states[state].name}, its predicted envelopes and the alarms`,
        axes: cartesianAxes(ROW, states[state], { ruled: true }),
        draw: (pen) => this.record && drawState(pen, this.record, this.record.states[state]),
      }),
    );
    fill(this.stack, ...this.panels.map((plot) => plot.element));
    const lead = (state: number): void => {
      this.axes = [...new Set([state, ...this.axes])].slice(0, MOST_PANELS);
      this.arrange();
      this.host.changed();
    };
    const names = states.map(({ name }) => name);
    refill(
      this.controls,
      names.length > MOST_PANELS && chooser("On top", names, this.axes[0], lead),
    );
    if (this.record) this.fit(this.record);
  }

  private createPlot(state: () => number, options: Omit<PlotOptions, "home">): Plot {
    const plot: Plot = new Plot({
      ...options,
      home: { x: [0, 1], y: [0, 1] },
      onMove: () => {
        if (this.record) this.follow(plot);
        this.host.changed();
      },
      explain: async ([across]) => {
        const [record, row] = [this.record, Math.round(across)];
        return record && row >= 1 && row <= record.rows ? describeRow(record, row, state()) : null;
      },
    });
    return plot;
  }

  private fit(record: MonitorRecord): void {
    const x: Span = [0.5, Math.max(record.totalRows, 1) + 0.5];
    this.panels.forEach((plot, at) =>
      plot.setHome({ x, y: viewable(record.reach(this.axes[at]), 0.07) }),
    );
    const longest = record.windows.reduce((most, window) => Math.max(most, window), 1);
    this.windows.setHome({ x, y: [0, 1.1 * longest] });
    this.windows.show(null);
    this.follow(this.panels[0]);
  }

  /** Gives every other plot the rows of this one. */
  private follow(leader: Plot): void {
    for (const plot of this.plots().filter((other) => other !== leader))
      plot.show(leader.zoomed && { x: leader.extent.x, y: plot.extent.y });
  }
}
