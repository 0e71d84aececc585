// A result's warnings. They stand above the picture, where a phone shows them too.

import { element, fill, withCode } from "../ui/dom.ts";

export class Warnings {
  readonly element = element("div", { class: "warnings", role: "status" });
  private shown: string[] = [];

  /** Leaves the same warnings alone, so that a screen reader says them once. */
  show(warnings: string[] = []): void {
    if (warnings.join("\n") === this.shown.join("\n")) return;
    this.shown = warnings;
    const paragraph = (warning: string): HTMLElement =>
      element("p", {}, element("strong", {}, "Warning"), " ", ...withCode(warning));
    fill(this.element, ...warnings.map(paragraph));
  }
}
