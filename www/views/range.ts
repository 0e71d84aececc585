// The range of an expression: an enclosure of each of its ends, closing in.

import type { RangeResult } from "boxwise";
import { size } from "../plot/frame.ts";
import type { Plot } from "../plot/plot.ts";
import { element } from "../ui/dom.ts";
import { interval, outward, rounded, toSpan } from "../ui/numbers.ts";
import { Convergence } from "./convergence.ts";
import type { Report, View } from "./view.ts";

export function rangeAnswer(result: RangeResult, digits = 9): Pick<Report, "subject" | "answer"> {
  if (!result.lower || !result.upper) return { subject: "The range is", answer: "Empty" };
  const [lower, upper] = [toSpan(result.lower), toSpan(result.upper)];
  return lower[0] > upper[1]
    ? {
        subject: "An improper range",
        answer: `from ${outward(lower, digits)[0]} down to ${outward(upper, digits)[1]}`,
      }
    : { subject: "The range lies", answer: [outward(lower, digits)[0], outward(upper, digits)[1]] };
}

export class RangeView implements View<RangeResult> {
  private readonly chart = new Convergence("value", ["lower end", "upper end"]);
  readonly element = element("div", { class: "view" }, this.chart.plot.element);

  update(result: RangeResult): Report {
    if (!result.lower || !result.upper) {
      this.chart.show([]);
      return {
        ...rangeAnswer(result),
        remark: "Proved: the expression is defined nowhere within the given ranges.",
        progress: "no value",
      };
    }
    const [lower, upper] = [toSpan(result.lower), toSpan(result.upper)];
    this.chart.show(result.trace ?? [[1, ...lower, ...upper]]);
    return {
      ...rangeAnswer(result),
      remark: "Each end is proved to lie within its own band.",
      legend: [{ colour: "tube", label: "Band", meaning: "holds one end of the range" }],
      details: [
        ["Lower end", interval(lower)],
        ["Upper end", interval(upper)],
      ],
      progress: `ends known to ${rounded(Math.max(size(lower), size(upper)), 2, "up")}`,
    };
  }

  plots(): Plot[] {
    return [this.chart.plot];
  }

  dispose(): void {
    this.chart.plot.dispose();
  }
}
