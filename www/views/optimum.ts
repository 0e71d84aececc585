// An optimum or a minimax: its two bounds closing in, and the boxes where it is reached.

import type { OptimumResult } from "boxwise";
import { size } from "../plot/frame.ts";
import type { Plot } from "../plot/plot.ts";
import { element } from "../ui/dom.ts";
import { interval, outward, plain, rounded, toSpan } from "../ui/numbers.ts";
import { BoxMap } from "./box-map.ts";
import { toBox } from "./boxes.ts";
import { Convergence } from "./convergence.ts";
import type { Framing, Report, View, ViewHost, ViewSettings } from "./view.ts";

const MOST_COORDINATES = 12;

export function optimumAnswer(
  { optimum, unbounded }: OptimumResult,
  digits = 12,
): Pick<Report, "subject" | "answer"> {
  if (optimum === null) return { subject: "The problem is", answer: "Infeasible" };
  if (unbounded) return { subject: "The problem is", answer: "Unbounded" };
  const [low, high] = outward(toSpan(optimum), digits);
  return { subject: "The global optimum", answer: low === high ? low : [low, high] };
}

export class OptimumView implements View<OptimumResult> {
  readonly element: HTMLElement;
  readonly options = { boxes: true };
  private readonly chart = new Convergence("optimum", ["optimum"]);
  /** A cost with no `var`, such as a bare `max`, has nothing to map. */
  private readonly map: BoxMap | null;

  constructor(host: ViewHost) {
    const { length } = host.outline.variables;
    this.map = length > 0 ? new BoxMap(host, { label: "Where the optimum is reached" }) : null;
    const panels = this.plots().map((plot) => plot.element);
    this.element = element(
      "div",
      { class: "view" },
      this.map?.controls ?? null,
      element("div", { class: length === 1 ? "panels banded" : "panels" }, ...panels),
    );
  }

  update(result: OptimumResult): Report {
    const { optimum, relaxed, variables } = result;
    const point = result.point ? toBox(result.point) : null;
    const pins = point ? [{ box: point, label: "The best point found", proved: true }] : [];
    this.chart.show(result.trace ?? (optimum ? [[1, ...optimum]] : []));
    this.map?.show(pins, (result.candidates ?? []).map(toBox));
    const proof = result.unbounded
      ? "Feasible points do better than any double."
      : optimum
        ? "No point anywhere does better."
        : "Proved: no point meets the constraints.";
    return {
      ...optimumAnswer(result),
      remark: relaxed ? `${proof} Equations are relaxed by ${plain(relaxed)}.` : proof,
      legend: [
        { colour: "tube", label: "Band", meaning: "holds the optimum" },
        { colour: "ink", shape: "dot", label: "Best point", meaning: "proved feasible" },
        {
          colour: "undecided",
          label: "Candidates",
          meaning: "the optimum is reached nowhere else",
        },
      ],
      details: point
        ?.slice(0, MOST_COORDINATES)
        .map((side, index) => [variables[index], interval(side, 8)]),
      progress: optimum
        ? `gap ${rounded(size(toSpan(optimum)) || 0, 2, "up")}`
        : "no feasible point",
      advice:
        optimum && !point && result.status !== "cancelled"
          ? "No point is proved feasible yet. Equations may have no regular solution, or the constraints may leave nothing to spare."
          : undefined,
    };
  }

  plots(): Plot[] {
    return this.map ? [this.map.plot, this.chart.plot] : [this.chart.plot];
  }

  settings(): ViewSettings {
    return this.map?.settings() ?? {};
  }

  framing(): Framing {
    return this.map?.framing() ?? { render: {} };
  }

  dispose(): void {
    for (const plot of this.plots()) plot.dispose();
  }
}
