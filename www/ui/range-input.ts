// A slider with its value beside it. It stops at round numbers, and at both ends.

import type { Span } from "../painter/protocol.ts";
import { element } from "./dom.ts";
import { digitsFor, nearly } from "./numbers.ts";

export interface RangeOptions {
  label: string;
  range: Span;
  value: number;
  integer?: boolean;
  onInput(value: number): void;
}

export interface RangeInput {
  element: HTMLElement;
  set(value: number): void;
}

const LEAST_STOPS = 90;
/** A longer range of whole numbers stops only at round ones. */
const MOST_WHOLE_STOPS = 1e6;

export function rangeInput({ label, range, value, integer, onInput }: RangeOptions): RangeInput {
  const [low, high] = integer ? [Math.ceil(range[0]), Math.floor(range[1])] : range;
  const power = 10 ** Math.floor(Math.log10((high - low) / LEAST_STOPS)) || 1;
  const step = integer && high - low <= MOST_WHOLE_STOPS ? 1 : power;
  const [min, max] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  const input = element("input", { type: "range", min, max, step: 1, "aria-label": label });
  const output = element("span", { class: "value", "aria-hidden": "true" });
  const set = (shown: number): void => {
    input.valueAsNumber = Math.round(shown / step);
    output.textContent = input.ariaValueText = nearly(shown, Math.max(6, digitsFor(shown, step)));
  };
  input.addEventListener("input", () => {
    const round = Number((input.valueAsNumber * step).toPrecision(15));
    const chosen = Math.min(high, Math.max(low, round));
    set(chosen);
    onInput(chosen);
  });
  set(value);
  return { element: element("span", { class: "range" }, input, output), set };
}
