// The verdict on a closed formula, with its witness or counterexample.

import type { TruthResult } from "boxwise";
import type { Plot } from "../plot/plot.ts";
import { element, fill } from "../ui/dom.ts";
import type { Report, View } from "./view.ts";
import { witnessList } from "./witness.ts";

const UNDECIDED =
  "Neither it nor its negation is proved. It may hold with nothing to spare; if not, a finer precision can settle it.";

export function verdictOf(truth: boolean | null): string {
  return truth === null ? "Unknown" : truth ? "True" : "False";
}

export class TruthView implements View<TruthResult> {
  readonly element = element("div", { class: "view statement", "aria-live": "polite" });

  update({ truth, status }: TruthResult): Report {
    if (truth === null && status === "cancelled") this.show(null, "Nothing is proved yet.");
    return {
      subject: "The statement",
      answer: verdictOf(truth),
      progress: truth === null ? "undecided" : `proved ${truth}`,
    };
  }

  end({ truth, witness = {} }: TruthResult): void {
    const meaning =
      truth === null ? UNDECIDED : "Proved over the real numbers, rounding errors included.";
    this.show(truth, meaning, witnessList(truth ? "It holds with" : "It fails for", witness));
  }

  plots(): Plot[] {
    return [];
  }

  private show(truth: boolean | null, meaning: string, witness: HTMLElement[] = []): void {
    const word = verdictOf(truth);
    fill(
      this.element,
      element("strong", { class: `word ${word.toLowerCase()}` }, word),
      element("p", { class: "remark" }, meaning),
      ...witness,
    );
  }
}
