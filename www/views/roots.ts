// Every root of a system: a table, and a map on which two variables also show the equations' curves.

import type { RootsResult } from "boxwise";
import type { Plot } from "../plot/plot.ts";
import { element } from "../ui/dom.ts";
import { abridged, count, interval } from "../ui/numbers.ts";
import { PagedTable } from "../ui/table.ts";
import { BoxMap } from "./box-map.ts";
import { toBox } from "./boxes.ts";
import { Curves } from "./curves.ts";
import type { Framing, LegendEntry, Report, View, ViewHost, ViewSettings } from "./view.ts";

const SETTLE_MS = 90;
const MOST_COLUMNS = 40;
const DIGITS = 10;

export function rootsAnswer({ roots }: RootsResult): Pick<Report, "subject" | "answer"> {
  const proved = roots.filter(({ unique }) => unique).length;
  const exact = proved === 0 ? "None" : `Exactly ${proved}`;
  const partial = proved === 0 ? "Undecided" : `At least ${proved}`;
  return { subject: "Solutions", answer: proved === roots.length ? exact : partial };
}

export class RootsView implements View<RootsResult> {
  readonly element: HTMLElement;
  private readonly map: BoxMap;
  private readonly curves: Curves;
  private readonly table = new PagedTable("The roots");
  private settleTimer = 0;

  constructor(host: ViewHost) {
    this.map = new BoxMap(host, {
      label: "The roots",
      scene: (palette) => this.curves.scene(this.map.axes, palette),
      onMove: () => this.traceSoon(SETTLE_MS),
    });
    this.curves = new Curves(host, this.map.variables, () => this.map.plot.repaint());
    const kind = this.map.variables.length === 1 ? "view banded" : "view";
    this.element = element(
      "div",
      { class: kind },
      this.map.controls,
      this.map.plot.element,
      this.table.element,
    );
  }

  begin(): void {
    this.traceSoon(0);
  }

  update(result: RootsResult): Report {
    const { roots, variables, status } = result;
    const open = roots.filter(({ unique }) => !unique);
    // Until the search ends, what is not a root is only waiting its turn.
    const listed = status === "complete" ? roots : roots.filter(({ unique }) => unique);
    const pins = listed.map(({ box, unique }, index) => ({
      box: toBox(box),
      label: `${unique ? "Root" : "Cluster"} ${index + 1}`,
      proved: unique,
    }));
    const before = JSON.stringify(this.map.plot.extent);
    this.map.show(
      pins,
      open.map(({ box }) => toBox(box)),
    );
    if (JSON.stringify(this.map.plot.extent) !== before) this.traceSoon(SETTLE_MS);
    const headings = abridged(
      variables,
      MOST_COLUMNS,
      (name) => name,
      (words) => words,
    );
    this.table.show(["", ...headings], listed.length, (row) => [
      pins[row].label,
      ...abridged(
        pins[row].box,
        MOST_COLUMNS,
        (side) => interval(side, DIGITS),
        () => "…",
      ),
    ]);
    const undecided: LegendEntry =
      status === "complete"
        ? { colour: "ink", shape: "ring", label: "Cluster", meaning: "may hold any number" }
        : { colour: "undecided", label: "Undecided", meaning: "may hold any number" };
    const found = count(roots.length - open.length, "root");
    return {
      ...rootsAnswer(result),
      remark:
        roots.length > 0
          ? "Proved: within the given ranges, there is no solution outside these boxes."
          : "Proved: no point within the given ranges solves the equations.",
      legend: [
        { colour: "ink", shape: "dot", label: "Root", meaning: "exactly one, proved" },
        ...(open.length > 0 ? [undecided] : []),
        ...this.curves.legend,
      ],
      progress:
        open.length > 0 ? `${found}, ${count(open.length, "box", "boxes")} undecided` : found,
      advice:
        status === "complete" && open.length > 0
          ? "A cluster is what intervals cannot settle: a multiple root, a near miss, or a whole curve of solutions."
          : undefined,
    };
  }

  plots(): Plot[] {
    return [this.map.plot];
  }

  depiction(): string[] {
    return this.map.depiction();
  }

  settings(): ViewSettings {
    return this.map.settings();
  }

  framing(): Framing {
    return this.map.framing();
  }

  dispose(): void {
    clearTimeout(this.settleTimer);
    this.curves.dispose();
    this.map.plot.dispose();
  }

  private traceSoon(delay: number): void {
    clearTimeout(this.settleTimer);
    this.element.ariaBusy = "true";
    this.settleTimer = window.setTimeout(() => {
      const { grid } = this.map.plot;
      if (grid) this.curves.trace(this.map.axes, grid, () => (this.element.ariaBusy = "false"));
    }, delay);
  }
}
