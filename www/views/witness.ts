// The values that show a formula true or false.

import { element } from "../ui/dom.ts";
import { abridged, nearly } from "../ui/numbers.ts";

const MOST_VALUES = 60;

/** A heading and a list, or nothing if there are no values. */
export function witnessList(heading: string, witness: Record<string, number>): HTMLElement[] {
  const row = (name: string, value?: number): HTMLElement =>
    element(
      "div",
      {},
      element("dt", {}, name),
      value !== undefined && element("dd", { title: String(value) }, nearly(value)),
    );
  const rows = abridged(Object.entries(witness), MOST_VALUES, (entry) => row(...entry), row);
  return rows.length > 0
    ? [element("h3", {}, heading), element("dl", { class: "witness" }, ...rows)]
    : [];
}
