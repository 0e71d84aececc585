// The verdict on a closed formula, with its witness or counterexample, or why and where it is undecided.

import type { TruthResult } from "boxwise";
import type { Plot } from "../plot/plot.ts";
import { element, fill, withCode } from "../ui/dom.ts";
import { toSpan } from "../ui/numbers.ts";
import { ClaimPicture } from "./claim.ts";
import { conditionsOf } from "./conditions.ts";
import type { Report, View, ViewHost } from "./view.ts";
import { placeList, witnessList } from "./witness.ts";

const PROVED = "Proved for the given ranges, rounding errors included.";
const UNDECIDED = "Neither it nor its negation is proved.";
const ADVICE = "It may hold with nothing to spare; if not, a finer precision can settle it.";
const STOPPED = "The search stopped before anything was proved.";

export function verdictOf(truth: boolean | null): string {
  return truth === null ? "Unknown" : truth ? "True" : "False";
}

export function meaningOf({ truth, status, obstacle }: TruthResult): string {
  if (truth !== null) return PROVED;
  return status === "complete"
    ? `${UNDECIDED} ${obstacle ?? ADVICE}`
    : `${STOPPED} ${obstacle ?? ""}`;
}

export class TruthView implements View<TruthResult> {
  readonly element: HTMLElement;
  private readonly words = element("div", { class: "statement", "aria-live": "polite" });
  private readonly host: ViewHost;
  private readonly picture: ClaimPicture | null;
  private hasEnded = false;

  constructor(host: ViewHost) {
    const { claim } = host.outline;
    this.host = host;
    this.picture = claim && new ClaimPicture(host, claim);
    this.element = element(
      "div",
      { class: "view truth" },
      this.words,
      this.picture?.element ?? null,
    );
  }

  begin(): void {
    this.hasEnded = false;
  }

  update(result: TruthResult): Report {
    const { truth, status } = result;
    if (truth === null && status === "cancelled" && !this.hasEnded)
      this.show(null, "Nothing is proved yet.");
    return {
      subject: "The statement",
      answer: verdictOf(truth),
      remark: meaningOf(result).replaceAll("`", ""),
      ...this.picture?.report(),
      progress: truth === null ? "undecided" : `proved ${truth}`,
    };
  }

  end(result: TruthResult): void {
    const { truth, witness = {}, undecided = {} } = result;
    const conditions = conditionsOf(this.host.outline, result);
    const sides = Object.entries(undecided).map(([name, side]) => [name, toSpan(side)] as const);
    this.hasEnded = true;
    this.show(truth, meaningOf(result), [
      ...conditions.map((condition) => element("p", { class: "condition" }, condition)),
      ...witnessList(truth ? "It holds with" : "It fails for", witness),
      ...placeList("It is undecided for", sides),
    ]);
    void this.picture?.show(result);
  }

  plots(): Plot[] {
    return this.picture && !this.picture.element.hidden ? [this.picture.map.plot] : [];
  }

  dispose(): void {
    this.picture?.dispose();
  }

  private show(truth: boolean | null, meaning: string, more: HTMLElement[] = []): void {
    const word = verdictOf(truth);
    fill(
      this.words,
      element("strong", { class: `word ${word.toLowerCase()}` }, word),
      element("p", { class: "remark" }, ...withCode(meaning)),
      element("div", { class: "evidence" }, ...more),
    );
  }
}
