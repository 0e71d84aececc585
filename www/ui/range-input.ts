// A slider with its value beside it. It stops at round numbers, and at both ends.

import type { Span } from "../painter/protocol.ts";
import { element } from "./dom.ts";
import { digitsFor, plain } from "./numbers.ts";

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

export function rangeInput({
  label,
  range: [low, high],
  value,
  integer,
  onInput,
}: RangeOptions): RangeInput {
  const power = 10 ** Math.floor(Math.log10((high - low) / LEAST_STOPS)) || 1;
  const step = integer ? Math.max(1, power) : power;
  const [min, max] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  const input = element("input", { type: "range", min, max, step: 1, "aria-label": label });
  const output = element("span", { class: "value", "aria-hidden": "true" });
  const set = (shown: number): void => {
    input.valueAsNumber = Math.round(shown / step);
    output.textContent = input.ariaValueText = plain(shown, Math.max(4, digitsFor(shown, step)));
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
