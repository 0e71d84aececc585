// The controls above a paving: its mode, its axes, and what becomes of the other variables.

import { viewable } from "../../plot/frame.ts";
import { checkbox, type Child, element, switcher } from "../../ui/dom.ts";
import { rangeInput } from "../../ui/range-input.ts";
import { axisChoosers } from "../axis-choosers.ts";
import type { Variable } from "../view.ts";
import { type Arrangement, centre, type Mode, modesFor } from "./arrangement.ts";

const MODE_NAMES: Record<Mode, string> = { flat: "Flat", polar: "Polar", solid: "3D" };
const MOST_SLICERS = 10;

export interface Changes {
  /** The picture must be laid out afresh. */
  rearrange(change: Partial<Arrangement>): void;
  moveSlice(side: number, value: number): void;
}

export function pavingControls(
  variables: Variable[],
  arrangement: Arrangement,
  changes: Changes,
): Child[] {
  const { mode, axes } = arrangement;
  const modes = modesFor(variables, axes);
  const names = modes.map((one) => MODE_NAMES[one]);
  const others = [...variables.keys()]
    .filter((side) => !axes.includes(side))
    .slice(0, MOST_SLICERS);
  return [
    modes.length > 1 &&
      switcher("View", names, modes.indexOf(mode), (index) =>
        changes.rearrange({ mode: modes[index] }),
      ),
    ...(variables.length > 2
      ? axisChoosers(variables, axes, (chosen) => changes.rearrange({ axes: chosen }))
      : []),
    ...others.map((side) => slicer(variables[side], side, arrangement, changes)),
  ];
}

function slicer(
  variable: Variable,
  side: number,
  arrangement: Arrangement,
  changes: Changes,
): HTMLElement {
  const value = arrangement.slice[side];
  const toggle = (sliced: boolean): void =>
    changes.rearrange({ slice: arrangement.slice.with(side, sliced ? centre(variable) : null) });
  const label = `Slice at ${variable.name}`;
  const range = variable.range[0] === variable.range[1] ? variable.range : viewable(variable.range);
  const onInput = (moved: number): void => changes.moveSlice(side, moved);
  return element(
    "div",
    { class: "slicer" },
    arrangement.mode === "solid" ? label : checkbox(label, value !== null, toggle),
    value !== null &&
      rangeInput({ label: variable.name, range, value, integer: variable.integer, onInput })
        .element,
  );
}
