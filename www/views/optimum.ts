// An optimum or a minimax: the boxes where it is reached, on the contours and the feasible set, and
// its two bounds closing in.

import type { OptimumResult } from "boxwise";
import type { Span } from "../painter/protocol.ts";
import { size } from "../plot/frame.ts";
import type { Plot } from "../plot/plot.ts";
import { element } from "../ui/dom.ts";
import { abridged, interval, middle, nearly, outward, rounded, toSpan } from "../ui/numbers.ts";
import { BoxMap } from "./box-map.ts";
import { toBox } from "./boxes.ts";
import { Convergence } from "./convergence.ts";
import type { Part } from "./parts.ts";
import type { Detail, Framing, LegendEntry, Report, View, ViewHost, ViewSettings } from "./view.ts";

const MOST_COORDINATES = 12;

export function optimumAnswer(
  { optimum, provedUnbounded }: OptimumResult,
  worstCase: boolean,
  digits = 12,
): Pick<Report, "subject" | "answer"> {
  if (optimum === null || provedUnbounded)
    return {
      subject: worstCase ? "In the worst case, the problem is" : "The problem is",
      answer: provedUnbounded ? "Unbounded" : "Infeasible",
    };
  const [low, high] = outward(toSpan(optimum), digits);
  const subject = worstCase ? "The worst-case optimum" : "The global optimum";
  return { subject, answer: low === high ? low : [low, high] };
}

function remarkOn({ optimum, point, unbounded, provedUnbounded }: OptimumResult): string {
  if (!optimum) return "Proved: no point within the given ranges meets the constraints.";
  if (provedUnbounded)
    return "Proved: feasible points are better than any number, so there is no optimum.";
  if (unbounded)
    return "A feasible point is better than 1e300 in size, and no bound is known. That does not prove the problem unbounded.";
  const proof = "No point within the given ranges does better than these bounds.";
  return point ? proof : `${proof} That any is feasible is not proved.`;
}

/** The best point found for each inner `max` or `min`, at the best outer point. */
function innerPlaces({ inner = [] }: OptimumResult): Detail[] {
  return inner.flatMap(({ variables, point }) =>
    variables.map((name, at): Detail => [`Best inner ${name}`, nearly(middle(toSpan(point[at])))]),
  );
}

/** The height at which to draw an optimum, if it has a finite bound. */
function levelOf(bounds: Span): number | null {
  const ends = bounds.filter((end) => Math.abs(end) < 1e100);
  return ends.length > 0 ? middle([ends[0], ends[ends.length - 1]]) : null;
}

const FEASIBLE: Part = {
  options: { pave: "constraints" },
  entry: {
    colour: "curve3",
    shape: "tint",
    label: "Constraints",
    meaning: "proved to hold in the tint, and to fail beyond its edge",
  },
};

const BAND: LegendEntry = { colour: "tube", label: "Band", meaning: "holds the optimum" };

const MARKS: LegendEntry[] = [
  {
    colour: "ink",
    shape: "dot",
    label: "Best point",
    meaning: "in a box proved to hold a feasible one",
  },
  { colour: "undecided", label: "Candidates", meaning: "the optimum is reached nowhere else" },
];

export class OptimumView implements View<OptimumResult> {
  readonly element: HTMLElement;
  readonly aside?: HTMLElement;
  readonly options = { boxes: true };
  private readonly host: ViewHost;
  private readonly chart = new Convergence("optimum", ["optimum"]);
  /** A cost with no `var`, such as a bare `max`, has nothing to map. */
  private readonly map: BoxMap | null;

  constructor(host: ViewHost) {
    this.host = host;
    const { length } = host.outline.variables;
    const parts = (): Part[] => (host.outline.constrained && !host.outline.time ? [FEASIBLE] : []);
    const label = "Where the optimum is reached";
    this.map = length > 0 ? new BoxMap(host, { label, sampled: "objective", parts }) : null;
    this.aside = this.map?.choices;
    const kind = !this.map ? "" : length === 1 && !this.map.isGraph ? "banded" : "mapped";
    const panels = this.plots().map((plot) => plot.element);
    this.element = element(
      "div",
      { class: "view" },
      this.map?.controls ?? null,
      element("div", { class: `panels ${kind}` }, ...panels),
    );
  }

  begin(): void {
    this.map?.refresh();
  }

  end(): void {
    // The contours crowd towards the optimum, which is known only now.
    this.map?.refresh();
  }

  update(result: OptimumResult): Report {
    const { optimum, variables } = result;
    const point = result.point ? toBox(result.point) : null;
    const pins = point ? [{ box: point, label: "The best point found", proved: true }] : [];
    this.chart.show(result.trace ?? (optimum ? [[1, ...optimum]] : []));
    this.map?.show(pins, (result.candidates ?? []).map(toBox), optimum && levelOf(toSpan(optimum)));
    const side = (span: Span, index: number): Detail => [variables[index], interval(span, 8)];
    return {
      ...optimumAnswer(result, this.host.outline.worstCase),
      remark: remarkOn(result),
      legend: [...(optimum ? MARKS : []), ...(this.map?.legend ?? []), ...(optimum ? [BAND] : [])],
      notes: this.map?.notes,
      details: [
        ...abridged(point ?? [], MOST_COORDINATES, side, (words): Detail => [words, ""]),
        ...abridged(
          innerPlaces(result),
          MOST_COORDINATES,
          (row) => row,
          (words): Detail => [words, ""],
        ),
      ],
      progress: optimum
        ? `gap ${rounded(size(toSpan(optimum)) || 0, 2, "up")}`
        : "no feasible point",
      advice:
        optimum && !point && !result.provedUnbounded && result.status !== "cancelled"
          ? "No point is proved feasible yet. Equations may have no regular solution, or the constraints may leave nothing to spare."
          : undefined,
    };
  }

  plots(): Plot[] {
    return this.map ? [this.map.plot, this.chart.plot] : [this.chart.plot];
  }

  depiction(): string[] {
    return this.map?.depiction() ?? [];
  }

  settings(): ViewSettings {
    return this.map?.settings() ?? {};
  }

  framing(): Framing {
    return this.map?.framing() ?? { render: {} };
  }

  dispose(): void {
    this.map?.dispose();
    this.chart.plot.dispose();
  }
}
