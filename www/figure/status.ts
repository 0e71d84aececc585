// The line under the picture: how far the search has got, and the button that stops or continues it.

import type { Result } from "boxwise";
import { button, element } from "../ui/dom.ts";
import { count, duration } from "../ui/numbers.ts";
import type { Report } from "../views/view.ts";

export class Status {
  readonly element: HTMLElement;
  private readonly bar = element("progress", { max: 1, value: 0, "aria-label": "Progress" });
  private readonly words = element("span", { class: "words" });
  private readonly stop: HTMLElement;
  private readonly goOn: HTMLElement;

  constructor(actions: { stop(): void; goOn(): void }) {
    this.stop = button("Stop", actions.stop, { class: "stop", hidden: true });
    this.goOn = button("Go on", actions.goOn, { class: "primary", hidden: true });
    this.element = element("div", { class: "status" }, this.words, this.stop, this.goOn, this.bar);
  }

  running(fraction: number, report?: Report): void {
    this.bar.value = fraction;
    this.words.textContent = report ? `Solving · ${report.progress}` : "Solving";
    this.offer(this.stop);
  }

  ended(result: Result, report: Report, canGoOn: boolean): void {
    const time = duration(result.seconds);
    const reason = result.reason ? `: ${result.reason}` : "";
    const warned = result.warnings?.length
      ? `, with ${count(result.warnings.length, "warning")}`
      : "";
    this.words.textContent =
      result.status === "complete"
        ? `Solved in ${time}${warned} · ${report.progress}`
        : `Stopped after ${time}${reason} · ${report.progress} · what is shown is proved`;
    this.offer(canGoOn ? this.goOn : null);
  }

  /** Says why nothing is being solved. */
  idle(words: string): void {
    this.words.textContent = words;
    this.offer(null);
  }

  private offer(action: HTMLElement | null): void {
    const hadFocus = this.element.matches(":focus-within");
    for (const one of [this.stop, this.goOn]) one.hidden = one !== action;
    this.bar.hidden = action !== this.stop;
    if (hadFocus) action?.focus();
  }
}
