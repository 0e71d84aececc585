// The verdict on a closed formula, with its witness or counterexample.

import type { TruthResult } from "boxwise";
import type { Plot } from "../plot/plot.ts";
import { element, fill } from "../ui/dom.ts";
import { conditionsOf } from "./conditions.ts";
import type { Report, View, ViewHost } from "./view.ts";
import { witnessList } from "./witness.ts";

const PROVED = "Proved for the given ranges, rounding errors included.";
const UNDECIDED =
  "Neither it nor its negation is proved. It may hold with nothing to spare; if not, a finer precision can settle it.";

export function verdictOf(truth: boolean | null): string {
  return truth === null ? "Unknown" : truth ? "True" : "False";
}

export class TruthView implements View<TruthResult> {
  readonly element = element("div", { class: "view statement", "aria-live": "polite" });
  private readonly host: ViewHost;

  constructor(host: ViewHost) {
    this.host = host;
  }

  update({ truth, status }: TruthResult): Report {
    if (truth === null && status === "cancelled") this.show(null, "Nothing is proved yet.");
    return {
      subject: "The statement",
      answer: verdictOf(truth),
      remark: truth === null ? undefined : PROVED,
      progress: truth === null ? "undecided" : `proved ${truth}`,
    };
  }

  end(result: TruthResult): void {
    const { truth, status, witness = {} } = result;
    const unknown =
      status === "complete" ? UNDECIDED : "The search stopped before anything was proved.";
    const conditions = conditionsOf(this.host.outline, result);
    this.show(truth, truth === null ? unknown : PROVED, [
      ...conditions.map((condition) => element("p", { class: "condition" }, condition)),
      ...witnessList(truth ? "It holds with" : "It fails for", witness),
    ]);
  }

  plots(): Plot[] {
    return [];
  }

  private show(truth: boolean | null, meaning: string, more: HTMLElement[] = []): void {
    const word = verdictOf(truth);
    fill(
      this.element,
      element("strong", { class: `word ${word.toLowerCase()}` }, word),
      element("p", { class: "remark" }, meaning),
      ...more,
    );
  }
}
