// The values that show a formula true or false.

import { element } from "../ui/dom.ts";
import { plain } from "../ui/numbers.ts";

const MOST_VALUES = 60;

/** A heading and a list, or nothing if there are no values. */
export function witnessList(heading: string, witness: Record<string, number>): HTMLElement[] {
  const rows = Object.entries(witness)
    .slice(0, MOST_VALUES)
    .map(([name, value]) => {
      const shown = Number(value.toPrecision(6)) === value ? plain(value) : `≈ ${plain(value)}`;
      return element(
        "div",
        {},
        element("dt", {}, name),
        element("dd", { title: String(value) }, shown),
      );
    });
  return rows.length > 0
    ? [element("h3", {}, heading), element("dl", { class: "witness" }, ...rows)]
    : [];
}
