// Enclosures closing in as a search goes on, against the number of boxes that it has examined.

import type { Bound } from "boxwise";
import type { Extent, Span } from "../painter/protocol.ts";
import { cartesianAxes } from "../plot/axes.ts";
import { type Pen, viewable } from "../plot/frame.ts";
import { Plot } from "../plot/plot.ts";
import { type Child, element } from "../ui/dom.ts";
import { count, interval, toNumber } from "../ui/numbers.ts";

/** The enclosures that were known after 10^`decades` boxes. */
interface Stage {
  decades: number;
  enclosures: Span[];
}

/** The first bounds can be absurdly far apart, so this share of the chart may run off its edges. */
const OVERTURE = 0.3;
/** The last enclosures are drawn on for this share of the chart. */
const CODA = 0.12;

export class Convergence {
  readonly plot: Plot;
  private readonly names: string[];
  private stages: Stage[] = [];

  /** `names` has an entry for each enclosure. */
  constructor(quantity: string, names: string[]) {
    this.names = names;
    this.plot = new Plot({
      label: `Bounds on the ${quantity}, closing in as the search goes on`,
      axes: cartesianAxes(
        { name: "boxes examined", decades: true },
        { name: quantity },
        { ruled: true },
      ),
      home: { x: [0, 1], y: [0, 1] },
      draw: (pen) => names.forEach((_, index) => this.drawFunnel(pen, index)),
      explain: async ([decades]) => this.explain(decades),
    });
  }

  /** Each row of a trace is a count of boxes, then the two ends of each enclosure. */
  show(trace: Bound[][]): void {
    this.stages = trace.map((row) => {
      const [work, ...ends] = row.map(toNumber);
      return {
        decades: Math.log10(Math.max(1, work)),
        enclosures: this.names.map((_, index): Span => [ends[2 * index], ends[2 * index + 1]]),
      };
    });
    this.plot.setHome(this.home());
  }

  private home(): Extent {
    const last = Math.max(1, this.stages.at(-1)?.decades ?? 0);
    const from = this.stages.findLastIndex(({ decades }) => decades <= OVERTURE * last);
    const ends = this.stages
      .slice(Math.max(0, from))
      .flatMap(({ enclosures }) => enclosures.flat())
      .filter(Number.isFinite);
    const y: Span = ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : [-1, 1];
    return { x: [0, last * (1 + CODA)], y: viewable(y, 0.15) };
  }

  private drawFunnel({ context, frame, palette }: Pen, index: number): void {
    const [below, above] = [0, 1].map((end) =>
      this.stages.flatMap(({ decades, enclosures }, at) => {
        const value = enclosures[index][end];
        const until = this.stages[at + 1]?.decades ?? Infinity;
        const { left, top, width } = frame.areaOf({ x: [decades, until], y: [value, value] });
        return [
          [left, top],
          [left + width, top],
        ];
      }),
    );
    const trace = (places: number[][]): void => {
      context.beginPath();
      for (const [across, down] of places) context.lineTo(across, down);
    };
    trace([...below, ...above.toReversed()]);
    Object.assign(context, { fillStyle: palette.tube, globalAlpha: 0.45 }).fill();
    Object.assign(context, { strokeStyle: palette.reached, globalAlpha: 1, lineWidth: 1.5 });
    for (const bound of [below, above]) {
      trace(bound);
      context.stroke();
    }
  }

  private explain(at: number): Child[] | null {
    const stage = this.stages.findLast(({ decades }) => decades <= at);
    if (!stage) return null;
    const known = stage.enclosures.map((enclosure, index) =>
      element("span", { class: "coordinates" }, `${this.names[index]} in ${interval(enclosure)}`),
    );
    const boxes = count(Math.round(10 ** stage.decades), "box", "boxes");
    return [element("strong", {}, `After ${boxes}`), ...known];
  }
}
