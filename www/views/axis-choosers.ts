// The lists from which each axis's variable is chosen.

import { chooser } from "../ui/dom.ts";
import { withAxis } from "./boxes.ts";
import type { Variable } from "./view.ts";

/** A list of a hundred thousand would stall the page, and nobody could use it. */
const MOST_CHOICES = 200;

export function axisChoosers(
  variables: Variable[],
  axes: number[],
  onChoose: (axes: number[]) => void,
): HTMLElement[] {
  const offered = [...new Set([...variables.slice(0, MOST_CHOICES).keys(), ...axes])];
  const names = offered.map((index) => variables[index].name);
  const labels = axes.length === 3 ? ["Depth", "Across", "Up"] : ["Across", "Up"];
  return axes.map((axis, place) =>
    chooser(labels[place], names, offered.indexOf(axis), (choice) =>
      onChoose(withAxis(axes, place, offered[choice])),
    ),
  );
}
