// What narrowing leaves of each variable: a table and, where `plot` names pairs of them, a map.

import type { NarrowResult, Outline } from "boxwise";
import { BoxSet } from "../painter/client.ts";
import type { Box, Scene } from "../painter/protocol.ts";
import { cartesianAxes } from "../plot/axes.ts";
import { size } from "../plot/frame.ts";
import { Plot } from "../plot/plot.ts";
import { element, fill } from "../ui/dom.ts";
import { count, interval, rounded, toSpan } from "../ui/numbers.ts";
import type { Colour, Palette } from "../ui/palette.ts";
import { PagedTable } from "../ui/table.ts";
import { extentOf, flatten, hullOf, layerOf, toBox } from "./boxes.ts";
import type { Framing, LegendEntry, Report, View, ViewHost, ViewSettings } from "./view.ts";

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

/** The unknown sets that lie in a plane. */
function flatSets({ sets = {} }: NarrowResult) {
  return Object.entries(sets).filter(([, { frame }]) => frame.length === 2);
}

/** The boxes that are proved to hold no point of an unknown set: of the first, as those of two would be confused. */
export function freeSpace(result: NarrowResult): Box[] {
  return flatSets(result)[0]?.[1].free.map(toBox) ?? [];
}

/** The layers of `plot`, or else one of the places from which the distance to a set was read. */
export function layersOf(outline: Outline, result: NarrowResult): MapLayer[] {
  const [plotted, [set]] = [mapLayers(outline), flatSets(result)];
  if (plotted.length > 0 || !set) return plotted;
  const { points } = set[1];
  const names = points[0]?.map((side) => result.variables[side].replace(/\[.*/, ""));
  return [{ names: names ?? ["x", "y"], pairs: points }];
}

export function narrowAnswer({ hull }: NarrowResult): Pick<Report, "subject" | "answer"> {
  if (!hull) return { subject: "Solutions", answer: "None" };
  const widest = hull.reduce((most, side) => Math.max(most, size(toSpan(side))), 0);
  return { subject: "The widest range left", answer: rounded(widest, 4, "up") };
}

export class NarrowView implements View<NarrowResult> {
  readonly element = element("div", { class: "view" });
  /** Free space comes only with `boxes`, whose lower limit on memory is too little for a long log. */
  readonly options = { boxes: true, memory: 512 };
  private readonly host: ViewHost;
  private readonly table = new PagedTable("The narrowed ranges");
  private layers: MapLayer[];
  private plot: Plot | null = null;
  private sets: BoxSet[] = [];
  private free: BoxSet | null = null;

  constructor(host: ViewHost) {
    this.host = host;
    this.layers = mapLayers(host.outline);
    this.arrange();
  }

  update(result: NarrowResult): Report {
    const { variables } = this.host.outline;
    const hull = result.hull ?? [];
    const [set] = flatSets(result);
    const free: LegendEntry[] = set
      ? [
          {
            colour: "curve3",
            shape: "tint",
            label: "Free space",
            meaning: `holds no point of ${set[0]}`,
          },
        ]
      : [];
    this.table.show(["Variable", "Lies in", "Width", "Declared"], hull.length, (row) => [
      variables[row].name,
      interval(toSpan(hull[row])),
      rounded(size(toSpan(hull[row])), 3, "up"),
      interval(toSpan(variables[row].range)),
    ]);
    return {
      ...narrowAnswer(result),
      remark: result.hull
        ? "Every solution within the given ranges lies in the narrowed ones. That one exists is not claimed."
        : "Proved: no point within the given ranges meets the constraints.",
      legend: [
        ...(set ? layersOf(this.host.outline, result) : this.layers).map(({ names }, index) => ({
          colour: MAP_COLOURS[index],
          label: names.join(", "),
          meaning: "each lies in its box",
        })),
        ...free,
      ],
      progress: count(variables.length, "variable"),
    };
  }

  end(result: NarrowResult): void {
    const hull = result.hull && toBox(result.hull);
    this.layers = layersOf(this.host.outline, result);
    if (this.layers.length > 0 !== (this.plot !== null)) this.arrange();
    const boxes = this.layers.map(({ pairs }): Box[] =>
      hull ? pairs.map(([x, y]) => [hull[x], hull[y]]) : [],
    );
    const free = freeSpace(result);
    this.dropSets();
    this.sets = boxes.map(setOf);
    this.free = setOf(free);
    const all = hullOf([...boxes.flat(), ...free]);
    if (all) this.plot?.setHome(extentOf(all, [0, 1], 0.06));
    this.plot?.repaint();
  }

  plots(): Plot[] {
    return this.plot ? [this.plot] : [];
  }

  settings(): ViewSettings {
    return { extent: this.plot?.zoomed ?? undefined };
  }

  framing(): Framing {
    const extent = this.plot?.zoomed;
    return { solve: this.options, render: extent ? { view: [[...extent.x], [...extent.y]] } : {} };
  }

  dispose(): void {
    this.plot?.dispose();
    this.dropSets();
  }

  private arrange(): void {
    const [x, y] = this.layers[0]?.names.map((name) => ({ name })) ?? [];
    this.plot?.dispose();
    this.plot = x
      ? new Plot({
          label: "A map of the narrowed positions",
          axes: cartesianAxes(x, y, { ruled: true, equalScales: true }),
          home: { x: [-1, 1], y: [-1, 1] },
          scene: (palette) => this.scene(palette),
          onMove: () => this.host.changed(),
        })
      : null;
    this.plot?.show(this.host.settings.extent ?? null);
    fill(this.element, this.plot?.element ?? null, this.table.element);
  }

  private scene(palette: Palette): Scene {
    // Half a pixel closes the seams between neighbours.
    const ground = this.free
      ? [{ ...layerOf(this.free, [0, 1], palette, "curve3", 0.5), opacity: 0.2 }]
      : [];
    const layers = this.sets.map((set, index) =>
      layerOf(set, [0, 1], palette, MAP_COLOURS[index], 1 + index),
    );
    return { kind: "cover", layers: [...ground, ...layers] };
  }

  private dropSets(): void {
    for (const set of [...this.sets, this.free]) set?.drop();
  }
}

function setOf(boxes: Box[]): BoxSet {
  const set = new BoxSet([false, false]);
  set.add("boundary", flatten(boxes));
  return set;
}
