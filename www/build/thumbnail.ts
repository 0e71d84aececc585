// Solves an example and paints its thumbnail, with the painter that the page itself uses.

import {
  describe,
  type FrontResult,
  type MonitorResult,
  type Options,
  type Outline,
  type Result,
  solve,
  type TruthResult,
} from "boxwise";
import { homeOf } from "../applications/monitor/mission.ts";
import { type Band, MonitorRecord } from "../applications/monitor/record.ts";
import { planeOf, trackOf } from "../applications/monitor/track.ts";
import type { Work } from "../figure/work.ts";
import { HOME_CAMERA } from "../painter/camera.ts";
import type { Box, CoverLayer, Extent, PavingInks, Rgb, Scene, Span } from "../painter/protocol.ts";
import { Renderer } from "../painter/renderer.ts";
import { size, viewable } from "../plot/frame.ts";
import { toSpan } from "../ui/numbers.ts";
import { drawnRange, extentOf, flatten, hullOf, toBox } from "../views/boxes.ts";
import { frontReport } from "../views/front/report.ts";
import {
  attainedIn,
  boundIn,
  extentAround,
  type Section,
  signOf,
  stripsBehind,
} from "../views/front/staircases.ts";
import { freeSpace, layersOf, narrowAnswer } from "../views/narrow.ts";
import { optimumAnswer } from "../views/optimum.ts";
import { rangeAnswer } from "../views/range.ts";
import { rootsAnswer } from "../views/roots.ts";
import { verdictOf } from "../views/truth.ts";
import { reachOf, slicesOf } from "../views/tube/record.ts";
import { limitsOn, regionOf, withLimits } from "../views/tube/limits.ts";
import type { Report } from "../views/view.ts";

export { storeWork } from "../app/stored.ts";
export { dataFilesOf } from "../figure/data-files.ts";
export { workFrom } from "../figure/work.ts";

type Picture = { pixels: Uint32Array; width: number; height: number };
type Words = { subject: string; answer: string };

const [WIDTH, HEIGHT] = [480, 300];
/** A search that is stopped still has a true picture. */
const SECONDS = 6;

/** Colours that serve on the light theme and on the dark. */
const [BLUE, PALE_BLUE, ORANGE, RED, GREEN, GREY]: Rgb[] = [
  [51, 111, 182],
  [98, 146, 208],
  [242, 169, 59],
  [222, 98, 48],
  [60, 168, 122],
  [125, 134, 147],
];
const INKS: PavingInks = { inside: BLUE, undecided: ORANGE, outside: null, outline: null };

export async function thumbnailOf(text: string, files: Work["files"]): Promise<Picture | Words> {
  const sketch = new Sketch(text, files, await describe(text, { files }));
  return sketch.outline.task === "paving" ? sketch.paving() : sketch.other();
}

class Sketch {
  private readonly renderer = new Renderer();
  private readonly domain: Box;
  private readonly axes: number[];
  private sets = 0;

  constructor(
    private readonly text: string,
    private readonly files: Work["files"],
    readonly outline: Outline,
  ) {
    const names = outline.variables.map(({ name }) => name);
    const hinted = outline.plot?.axes
      .map((name) => names.indexOf(name))
      .filter((axis) => axis >= 0);
    this.axes = hinted?.length ? hinted : [...names.keys()].slice(0, names.length === 3 ? 3 : 2);
    this.domain = outline.variables.map((variable) =>
      drawnRange({ ...variable, range: toSpan(variable.range) }),
    );
  }

  async paving(): Promise<Picture> {
    const { domain, axes, outline } = this;
    const set = this.create(outline.variables.map(({ integer }) => integer));
    const result = await this.solve({
      onBatch: ({ kind, boxes }) => {
        if (kind === "inner" || kind === "outside" || kind === "boundary")
          this.renderer.execute({ type: "add", set, kind, boxes });
      },
    });
    this.renderer.execute({
      type: "seal",
      set,
      settled:
        result.status === "complete" ? outline.variables.map(({ range }) => toSpan(range)) : null,
    });
    const hull = result.task === "paving" && result.hull ? toBox(result.hull) : domain;
    const around = domain.map(([low, high], side): Span => {
      const [from, to] = viewable(hull[side], outline.variables[side].integer ? 1 : 0.1);
      return [Math.max(low, from), Math.min(high, to)];
    });
    const cut = { axes, slice: domain.map(() => null) };
    if (axes.length === 3) {
      const bounds = axes.map((axis) => viewable(around[axis]));
      return this.paint(
        { kind: "solid", set, cut, bounds, camera: HOME_CAMERA, inks: INKS },
        centred(0.66),
      );
    }
    const polar = outline.plot?.polar ?? false;
    const inks = outline.curve ? { ...INKS, undecided: BLUE } : INKS;
    const scene: Scene = { kind: "paving", sets: [set], cut, domain, polar, inks };
    return this.paint(
      scene,
      polar ? centred(domain[axes[1]][1]) : this.framed(extentOf(around, axes)),
    );
  }

  async other(): Promise<Picture | Words> {
    const { outline, axes } = this;
    const result = await this.solve({
      boxes: outline.marks !== null || outline.task === "monitor" || outline.task === "narrow",
      slices: outline.marks ? 2 * WIDTH : undefined,
    });
    const special =
      (result.task === "truth" && this.safety(result)) ||
      (result.task === "front" && this.front(result)) ||
      (result.task === "monitor" && this.mission(result));
    if (special) return special;
    if (result.task === "tube" && outline.time) {
      const slices = slicesOf(result.slices);
      const sides = outline.plot && axes.length > 1 ? [axes[0] + 1, axes[1] + 1] : [0, axes[0] + 1];
      const reach = reachOf(slices, toSpan(outline.time.range), result.reached);
      const cells = [outline.discrete, ...this.domain.map(() => false)];
      if (reach)
        return this.cover(
          [this.layer(slices, sides, PALE_BLUE, 1.2, cells)],
          extentOf(reach, sides, 0.08),
        );
    }
    if (result.task === "roots" && this.domain.length === 2 && result.roots.length > 0) {
      const extent = extentOf(this.domain, axes);
      const curves = await Promise.all(
        [PALE_BLUE, RED].map((ink, curve) => this.curve(curve, ink, extent)),
      );
      const roots = this.layer(
        result.roots.map(({ box }) => toBox(box)),
        axes,
        BLUE,
        4.5,
      );
      return this.cover([...curves, roots], extent);
    }
    if (result.task === "monitor" && result.samples && axes.length > 0) {
      const record = new MonitorRecord(result);
      const { outer, estimate, reading } = record.states[axes[0]];
      const layers = [
        this.layer(
          barsOf(record.outliers ? estimate : outer, () => true),
          [0, 1],
          PALE_BLUE,
          0.5,
        ),
        this.layer(
          barsOf(reading, (row) => record.alarms[row] === 0),
          [0, 1],
          BLUE,
          0.5,
        ),
        this.layer(
          barsOf(reading, (row) => record.alarms[row] === 1),
          [0, 1],
          RED,
          1,
        ),
      ];
      return this.cover(layers, { x: [0, record.rows], y: viewable(record.reach(axes[0]), 0.08) });
    }
    if (result.task === "narrow" && result.hull) {
      const hull = toBox(result.hull);
      const boxes = layersOf(outline, result).map(({ pairs }) =>
        pairs.map(([x, y]) => [hull[x], hull[y]]),
      );
      const layers = boxes.map((layer, index) =>
        this.layer(layer, [0, 1], index === 0 ? PALE_BLUE : RED, 1.5 + index),
      );
      const free = freeSpace(result);
      const ground = { ...this.layer(free, [0, 1], GREEN, 0.5), opacity: 0.3 };
      const all = hullOf([...boxes.flat(), ...free]);
      if (all) return this.cover([ground, ...layers], widened(extentOf(all, [0, 1], 0.08)));
    }
    const { subject, answer } = answerOf(result, outline);
    return {
      subject,
      answer: typeof answer === "string" ? answer : `${answer[0]} to ${answer[1]}`,
    };
  }

  /** The first limited state against time. */
  private safety({ tube, offender }: TruthResult): Picture | null {
    const { marks, time } = this.outline;
    if (!marks || !time || !tube) return null;
    const [times, sides] = [toSpan(time.range), [0, 1 + (marks.limits[0]?.states[0] ?? 0)]];
    const [slices, limits] = [slicesOf(tube.slices), limitsOn(marks.limits, sides, times)];
    const reach = reachOf(slices, times, tube.reached);
    if (!reach) return null;
    const extent = { x: times, y: viewable(withLimits(reach, limits)[sides[1]], 0.15) };
    // The painter knows only boxes, which suit the limits that are level.
    const regions = limits
      .filter(({ edges }) => edges.every((edge) => edge.time === 0))
      .map((limit) => regionOf(limit, sides, extent));
    const around = (corners: (typeof regions)[number]): Box[] => {
      const hull = hullOf(corners.map(([at]) => at.map((end): Span => [end, end])));
      return hull ? [hull] : [];
    };
    const edges = regions.flatMap((region) =>
      region.flatMap((from, at) =>
        from[1] ? around([from, region[(at + 1) % region.length]]) : [],
      ),
    );
    const layers = [
      this.layer(slices, sides, PALE_BLUE, 1.2),
      { ...this.layer(regions.flatMap(around), [0, 1], RED, 0), opacity: 0.2 },
      this.layer(edges, [0, 1], RED, 1.5),
      this.layer(slicesOf(offender?.slices), sides, RED, 1.5),
    ];
    return this.cover(layers, extent);
  }

  private front(result: FrontResult): Picture | null {
    if (result.attained.length === 0) return null;
    const section: Section = { axes: [0, 1], limit: null };
    const [bound, attained] = [boundIn, attainedIn].map((corners) =>
      stripsBehind(corners(result, section), signOf(result)),
    );
    const layers = [
      this.layer(bound, [0, 1], ORANGE, 4),
      this.layer(attained, [0, 1], PALE_BLUE, 0.5),
    ];
    return this.cover(layers, extentAround(result, section.axes));
  }

  private mission(result: MonitorResult): Picture | null {
    const plane = result.outliers && planeOf(this.outline);
    if (!plane) return null;
    const track = trackOf(result, plane);
    const ends = (areFalse: boolean): Box[] =>
      track.echoes.flatMap((end, row) =>
        end && track.isFalse[row] === areFalse ? [end.map((at): Span => [at, at])] : [],
      );
    const layers = [
      this.layer(track.boxes, [0, 1], PALE_BLUE, 1),
      this.layer(track.boxes.slice(-1), [0, 1], BLUE, 2),
      this.layer(ends(false), [0, 1], GREY, 1.8),
      this.layer(ends(true), [0, 1], RED, 2.2),
    ];
    return this.cover(layers, widened(homeOf(track)));
  }

  private solve(options: Options): Promise<Result> {
    return solve(this.text, {
      files: this.files,
      timeout: SECONDS,
      threads: 1,
      tighten: this.outline.task !== "tube",
      ...options,
    });
  }

  private async curve(curve: number, ink: Rgb, { x }: Extent): Promise<CoverLayer> {
    const result = await this.solve({ curve, precision: size(x) / WIDTH / 2, boxes: true });
    const boxes = result.task === "paving" ? (result.boxes?.boundary ?? []) : [];
    return this.layer(boxes.map(toBox), this.axes, ink, 0.9);
  }

  /** A shape keeps its form if the two ranges are alike and the domain has room at its sides. */
  private framed(extent: Extent): Extent {
    const { x, y } = extentOf(this.domain, this.axes);
    const free = x[0] < extent.x[0] || extent.x[1] < x[1];
    return free && Math.abs(size(x) / size(y) - 1) < 1e-6 ? widened(extent) : extent;
  }

  private create(cells: boolean[]): number {
    this.renderer.execute({ type: "create", set: ++this.sets, cells });
    return this.sets;
  }

  private layer(
    boxes: Box[],
    axes: number[],
    ink: Rgb,
    margin: number,
    cells = boxes[0]?.map(() => false),
  ): CoverLayer {
    const set = this.create(cells ?? [false, false]);
    this.renderer.execute({ type: "add", set, kind: "boundary", boxes: flatten(boxes) });
    return { set, boxes: "boundary", axes, ink, margin };
  }

  private cover(layers: CoverLayer[], extent: Extent): Picture {
    return this.paint({ kind: "cover", layers }, extent);
  }

  private paint(scene: Scene, extent: Extent): Picture {
    const dimensions = { width: WIDTH, height: HEIGHT };
    return {
      pixels: this.renderer.paint(0, scene, { ...extent, ...dimensions, ratio: 1 }),
      ...dimensions,
    };
  }
}

function barsOf({ low, high }: Band, isShown: (row: number) => boolean): Box[] {
  const rows = [...low.keys()].filter((row) => isShown(row) && low[row] <= high[row]);
  return rows.map((row) => [
    [row, row + 1],
    [low[row], high[row]],
  ]);
}

function centred(reach: number): Extent {
  return widened({ x: [-reach, reach], y: [-reach, reach] });
}

/** Grows an extent to the thumbnail's shape. */
function widened({ x, y }: Extent): Extent {
  const unit = Math.max(size(x) / WIDTH, size(y) / HEIGHT);
  const [across, up] = [(unit * WIDTH - size(x)) / 2, (unit * HEIGHT - size(y)) / 2];
  return { x: [x[0] - across, x[1] + across], y: [y[0] - up, y[1] + up] };
}

function answerOf(result: Result, { worstCase }: Outline): Pick<Report, "subject" | "answer"> {
  switch (result.task) {
    case "truth":
      return { subject: "The statement is", answer: verdictOf(result.truth) };
    case "roots":
      return rootsAnswer(result);
    case "optimum":
      return optimumAnswer(result, worstCase, 7);
    case "front":
      return frontReport(result, worstCase);
    case "range":
      return rangeAnswer(result, 6);
    case "narrow":
      return narrowAnswer(result);
    case "monitor":
      return {
        subject: "Faults proved",
        answer: result.alarms.length > 0 ? `From row ${result.alarms[0]}` : "None",
      };
    default:
      return { subject: "Trajectories", answer: "None" };
  }
}
