// What narrowing leaves of each variable: a table and, where `plot` names pairs of them, a map.

import type { NarrowResult, Outline } from "boxwise";
import { BoxSet } from "../painter/client.ts";
import type { Box, Scene } from "../painter/protocol.ts";
import { cartesianAxes } from "../plot/axes.ts";
import { size } from "../plot/frame.ts";
import { Plot } from "../plot/plot.ts";
import { element } from "../ui/dom.ts";
import { count, interval, rounded, toSpan } from "../ui/numbers.ts";
import type { Colour, Palette } from "../ui/palette.ts";
import { PagedTable } from "../ui/table.ts";
import { extentOf, flatten, hullOf, layerOf, toBox } from "./boxes.ts";
import type { Report, View, ViewHost, ViewSettings } from "./view.ts";

export const MAP_COLOURS: Colour[] = ["tube", "alarm", "reached"];

/** Two names of `plot`, and the indices of each pair of variables that they stand for. */
export interface MapLayer {
  names: string[];
  pairs: number[][];
}

/** `plot x, y, mx, my` has a layer of the boxes `x[i], y[i]` and one of `mx[i], my[i]`. */
export function mapLayers({ plot, variables }: Outline): MapLayer[] {
  const members = (vector: string): number[] =>
    variables.flatMap(({ name }, index) =>
      name === vector || name.startsWith(`${vector}[`) ? index : [],
    );
  return MAP_COLOURS.flatMap((_, layer) => {
    const names = plot?.axes.slice(2 * layer, 2 * layer + 2) ?? [];
    if (names.length < 2) return [];
    const [xs, ys] = names.map(members);
    return { names, pairs: xs.slice(0, ys.length).map((x, at) => [x, ys[at]]) };
  });
}

export function narrowAnswer({ hull }: NarrowResult): Pick<Report, "subject" | "answer"> {
  if (!hull) return { subject: "Solutions", answer: "None" };
  const widest = hull.reduce((most, side) => Math.max(most, size(toSpan(side))), 0);
  return { subject: "The widest range left", answer: rounded(widest, 4, "up") };
}

export class NarrowView implements View<NarrowResult> {
  readonly element: HTMLElement;
  private readonly host: ViewHost;
  private readonly layers: MapLayer[];
  private readonly plot: Plot | null = null;
  private readonly table = new PagedTable("The narrowed ranges");
  private sets: BoxSet[] = [];

  constructor(host: ViewHost) {
    this.host = host;
    this.layers = mapLayers(host.outline);
    if (this.layers.length > 0) {
      const [x, y] = this.layers[0].names.map((name) => ({ name }));
      this.plot = new Plot({
        label: "A map of the narrowed positions",
        axes: cartesianAxes(x, y, { ruled: true, equalScales: true }),
        home: { x: [-1, 1], y: [-1, 1] },
        scene: (palette) => this.scene(palette),
        onMove: () => host.changed(),
      });
      this.plot.show(host.settings.extent ?? null);
    }
    this.element = element(
      "div",
      { class: "view" },
      this.plot?.element ?? null,
      this.table.element,
    );
  }

  update(result: NarrowResult): Report {
    const { variables } = this.host.outline;
    const hull = toBox(result.hull ?? []);
    this.table.show(["Variable", "Lies in", "Width", "Declared"], hull.length, (row) => [
      variables[row].name,
      interval(hull[row]),
      rounded(size(hull[row]), 3, "up"),
      interval(toSpan(variables[row].range)),
    ]);
    return {
      ...narrowAnswer(result),
      remark: result.hull
        ? "Every solution within the given ranges lies in the narrowed ones. That one exists is not claimed."
        : "Proved: no point within the given ranges meets the constraints.",
      legend: this.layers.map(({ names }, index) => ({
        colour: MAP_COLOURS[index],
        label: names.join(", "),
        meaning: "each lies in its box",
      })),
      progress: count(variables.length, "variable"),
    };
  }

  end(result: NarrowResult): void {
    const hull = result.hull && toBox(result.hull);
    const boxes = this.layers.map(({ pairs }): Box[] =>
      hull ? pairs.map(([x, y]) => [hull[x], hull[y]]) : [],
    );
    this.dropSets();
    this.sets = boxes.map((layer) => {
      const set = new BoxSet([false, false]);
      set.add("boundary", flatten(layer));
      return set;
    });
    const all = hullOf(boxes.flat());
    if (all) this.plot?.setHome(extentOf(all, [0, 1], 0.06));
    this.plot?.repaint();
  }

  plots(): Plot[] {
    return this.plot ? [this.plot] : [];
  }

  settings(): ViewSettings {
    return { extent: this.plot?.zoomed ?? undefined };
  }

  dispose(): void {
    this.plot?.dispose();
    this.dropSets();
  }

  private scene(palette: Palette): Scene {
    const layers = this.sets.map((set, index) =>
      layerOf(set, [0, 1], palette, MAP_COLOURS[index], 1 + index),
    );
    return { kind: "cover", layers };
  }

  private dropSets(): void {
    for (const set of this.sets) set.drop();
  }
}
