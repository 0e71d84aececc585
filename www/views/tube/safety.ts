// A safety question: the verdict beside the tube, with the limits drawn over it and, if it is false, the
// trajectory that breaks one.

import type { Batch, Limit, TruthResult, Tube } from "boxwise";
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
import { areInOnePlane, drawLimits, limitsOn, withLimits } from "./limits.ts";
import { slicesOf } from "./record.ts";
import { extentDetails } from "./report.ts";
import { TubeView } from "./view.ts";

const MOST_VALUES = 12;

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
    this.tube = new TubeView(host, {
      states: this.limited,
      inPhase: areInOnePlane(this.limits),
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
    const drawn = new Set(
      this.tube.sides.flatMap((sides) => limitsOn(this.limits, sides, this.times)),
    );
    const legend: (LegendEntry | false)[] = [
      { colour: "tube", label: "Tube", meaning: "no trajectory leaves it" },
      drawn.size > 0 && {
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
        drawn.size < Math.max(1, this.limits.length)
          ? ["Only a limit that is straight on these axes is drawn."]
          : [],
      details: [
        ...evidenceOf(result),
        ...(truth && isWhole ? extentDetails(tube, result.variables, this.limited) : []),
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

  private get limited(): number[] {
    return [...new Set(this.limits.flatMap(({ states }) => states))];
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
    drawLimits(pen, limitsOn(this.limits, sides, this.times), sides);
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
