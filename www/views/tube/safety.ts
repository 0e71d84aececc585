// A safety question: the verdict beside the tube, with the limits drawn over it and, if it is false, the
// trajectory that breaks one.

import type { Batch, Marks, TruthResult } from "boxwise";
import type { Box, Span } from "../../painter/protocol.ts";
import { mark } from "../../plot/axes.ts";
import { type Pen, type Point } from "../../plot/frame.ts";
import type { Plot } from "../../plot/plot.ts";
import { abridged, interval, middle, nearly, toSpan } from "../../ui/numbers.ts";
import { hullOf, toBox } from "../boxes.ts";
import { meaningOf, verdictOf } from "../truth.ts";
import type {
  Detail,
  Framing,
  LegendEntry,
  Report,
  View,
  ViewHost,
  ViewSettings,
} from "../view.ts";
import { slicesOf, type Tube } from "./record.ts";
import { extentDetails } from "./report.ts";
import { TubeView } from "./view.ts";

type Limit = Marks["limits"][number];

const MOST_VALUES = 12;
/** A limit further from the tube than this many times its height stays out of the home view. */
const FARTHEST = 5;

const weightsOf = ({ time, states }: Limit): number[] => [time, ...states];

/** The states that a limit speaks of. */
export const statesOf = ({ states }: Limit): number[] =>
  states.flatMap((weight, state) => (weight === 0 ? [] : state));

/** The limits that can be drawn on two sides of a slice. Without a time axis they must last throughout. */
export function limitsOn(limits: Limit[], sides: number[], [start, end]: Span): Limit[] {
  const lasts = ([from, to]: Span): boolean => from <= start && end <= to;
  return limits.filter(
    (limit) =>
      statesOf(limit).length > 0 &&
      weightsOf(limit).every((weight, side) => weight === 0 || sides.includes(side)) &&
      (sides[0] === 0 || lasts(toSpan(limit.during))),
  );
}

/** Widens a box of the time and the states to the limits on single states that are near it. */
export function withLimits(reach: Box, limits: Limit[]): Box {
  const widened = [...reach];
  for (const limit of limits.filter((one) => statesOf(one).length === 1)) {
    const [state] = statesOf(limit);
    const [low, high] = reach[state + 1];
    for (const time of toSpan(limit.during)) {
      const level = -(limit.constant + limit.time * time) / limit.states[state];
      const [from, to] = widened[state + 1];
      if (Math.max(low - level, level - high) <= FARTHEST * (high - low))
        widened[state + 1] = [Math.min(from, level), Math.max(to, level)];
    }
  }
  return widened;
}

/** Tints what a limit forbids, and draws its edge. */
function drawLimit({ context, frame, palette }: Pen, limit: Limit, sides: number[]): void {
  const [a, b] = sides.map((side) => weightsOf(limit)[side]);
  const excess = ([x, y]: Point): number => limit.constant + a * x + b * y;
  const [during, { x, y }] = [toSpan(limit.during), frame.extent];
  const [left, right] = sides[0] === 0 ? [Math.max(x[0], during[0]), Math.min(x[1], during[1])] : x;
  if (left > right) return;
  const corners: Point[] = [
    [left, y[0]],
    [right, y[0]],
    [right, y[1]],
    [left, y[1]],
  ];
  const [region, edge] = [new Path2D(), new Path2D()];
  const join = (path: Path2D, point: Point): void =>
    path.lineTo(frame.across(point[0]), frame.down(point[1]));
  corners.forEach((from, at) => {
    const to = corners[(at + 1) % corners.length];
    if (excess(from) > 0) join(region, from);
    if (excess(from) > 0 === excess(to) > 0) return;
    const share = excess(from) / (excess(from) - excess(to));
    for (const path of [region, edge])
      join(path, [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])]);
  });
  Object.assign(context, { fillStyle: palette.alarm, globalAlpha: 0.12 }).fill(region);
  Object.assign(context, { strokeStyle: palette.alarm, globalAlpha: 1, lineWidth: 1.5 }).stroke(
    edge,
  );
}

export class SafetyView implements View<TruthResult> {
  readonly element: HTMLElement;
  readonly aside: HTMLElement;
  readonly options: TubeView["options"];
  private readonly host: ViewHost;
  private readonly tube: TubeView;
  /** The offending trajectory, and its time and state where it offends. */
  private offender: { slices: Box[]; offence: Box } | null = null;

  constructor(host: ViewHost) {
    this.host = host;
    const named = this.limits.map(statesOf);
    this.tube = new TubeView(host, {
      states: named.flat(),
      inPhase: named.length > 0 && named.every((states) => states.length === 2),
      reach: (reach) => this.reach(reach),
      draw: (pen, sides) => this.draw(pen, sides),
    });
    ({ element: this.element, aside: this.aside } = this.tube);
    // Until there is a verdict, there is nothing to be content with.
    this.options = { ...this.tube.options, tighten: true };
  }

  begin(): void {
    this.offender = null;
    this.tube.begin();
  }

  receive(batch: Batch): void {
    this.tube.receive(batch);
  }

  update(result: TruthResult): Report {
    const { truth, status, tube, offender } = result;
    const isRunning = truth === null && status === "cancelled";
    const drawn = this.tube.sides.flatMap((sides) => limitsOn(this.limits, sides, this.times));
    const legend: (LegendEntry | false)[] = [
      { colour: "tube", label: "Tube", meaning: "no trajectory leaves it" },
      drawn.length > 0 && {
        colour: "alarm",
        shape: "tint",
        label: "Limit",
        meaning: "the tint is forbidden",
      },
      offender !== undefined && {
        colour: "ink",
        shape: "line",
        label: "Counterexample",
        meaning: "it fails at the dot",
      },
      tube !== undefined &&
        tube.reached < this.times[1] && {
          colour: "unknown",
          label: "Not reached",
          meaning: "the tube ends earlier",
        },
    ];
    const isWhole = tube !== undefined && tube.reached >= this.times[1];
    return {
      subject: "The statement",
      answer: verdictOf(truth),
      remark: isRunning ? "Nothing is proved yet." : remarkOn(result),
      legend: legend.filter((entry) => entry !== false),
      notes:
        drawn.length < Math.max(1, this.limits.length)
          ? ["Only a limit that is a straight line on these axes is drawn."]
          : [],
      details: [
        ...evidenceOf(result),
        ...(truth && isWhole ? extentDetails(tube, result.variables) : []),
      ],
      progress: truth === null ? "undecided" : `proved ${truth}`,
    };
  }

  end({ tube, offender, variables }: TruthResult): void {
    this.offender = offender
      ? {
          slices: slicesOf(offender.slices),
          offence: [[offender.time, offender.time], ...toBox(offender.state)],
        }
      : null;
    const none: Tube = {
      reached: this.times[0],
      extent: null,
      final: variables.map(() => ["-inf", "inf"]),
    };
    this.tube.show(tube ?? none);
  }

  plots(): Plot[] {
    return this.tube.plots();
  }

  settings(): ViewSettings {
    return this.tube.settings();
  }

  framing(): Framing {
    return { ...this.tube.framing(), solve: this.options };
  }

  dispose(): void {
    this.tube.dispose();
  }

  private get limits(): Limit[] {
    return this.host.outline.marks?.limits ?? [];
  }

  private get times(): Span {
    return toSpan(this.host.outline.time?.range ?? [0, 0]);
  }

  private reach(tube: Box | null): Box | null {
    const { offender } = this;
    const reach = hullOf([
      ...(tube ? [tube] : []),
      ...(offender ? [offender.offence, ...offender.slices] : []),
    ]);
    return reach && withLimits(reach, this.limits);
  }

  private draw(pen: Pen, sides: number[]): void {
    const { context, frame, palette } = pen;
    for (const limit of limitsOn(this.limits, sides, this.times)) drawLimit(pen, limit, sides);
    if (!this.offender) return;
    const centre = (box: Box): Point => [middle(box[sides[0]]), middle(box[sides[1]])];
    context.beginPath();
    for (const [x, y] of this.offender.slices.map(centre))
      context.lineTo(frame.across(x), frame.down(y));
    Object.assign(context, {
      strokeStyle: palette.ink,
      lineWidth: 1.5,
      lineJoin: "round",
    }).stroke();
    mark(pen, centre(this.offender.offence));
  }
}

function remarkOn(result: TruthResult): string {
  if (result.truth === null) return meaningOf(result).replaceAll("`", "");
  return result.truth
    ? "Proved for every start, parameter and input that the problem allows."
    : "Proved: a trajectory that the problem allows breaks it.";
}

/** The counterexample, or the place where the proof fails. */
function evidenceOf({ witness = {}, undecided = {}, offender }: TruthResult): Detail[] {
  const signal = ([name, pieces]: [string, number[][]]): Detail => [
    name,
    pieces.length === 1 ? nearly(pieces[0][1]) : `${pieces.length} constant pieces`,
  ];
  const rows: Detail[] = [
    ...Object.entries(witness).map(([name, value]): Detail => [name, nearly(value)]),
    ...Object.entries(offender?.inputs ?? {}).map(signal),
    ...Object.entries(undecided).map(([name, side]): Detail => [name, interval(toSpan(side), 6)]),
  ];
  const lead = Object.keys(undecided).length > 0 ? "Undecided for" : "It fails for";
  const row = ([name, value]: Detail, at: number): Detail => [
    `${at === 0 ? lead : "and"} ${name}`,
    value,
  ];
  return abridged(rows, MOST_VALUES, row, (words): Detail => [words, ""]);
}
