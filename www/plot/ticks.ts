// Round numbers along an axis, at any depth of zoom.

import type { Span } from "../painter/protocol.ts";
import { digitsFor, middle, plain } from "../ui/numbers.ts";
import { size } from "./frame.ts";

export interface Tick {
  /** From 0 at the low end of the axis to 1 at the high end. */
  share: number;
  label: string;
}

export interface Scale {
  ticks: Tick[];
  /** The variable's name, less an offset once the ticks would need too many digits. */
  title: string;
}

/** At least two ticks and at most about `most`, at multiples of 1, 2 or 5 times a power of ten. */
export function scaleOf(name: string, span: Span, most: number, integer = false): Scale {
  const offset = offsetFor(span);
  const [low, high] = [span[0] - offset, span[1] - offset];
  const step = Math.max(roundStep(size(span) / Math.max(5, most)), integer ? 1 : 0);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.max(0, Math.floor(high / step + 1e-9) - first + 1);
  const ticks = Array.from({ length }, (_, index): Tick => {
    const value = (first + index) * step;
    return { share: (value - low) / (high - low), label: plain(value, digitsFor(value, step) + 1) };
  });
  const shift = `${offset > 0 ? "−" : "+"} ${plain(Math.abs(offset), digitsFor(offset, size(span)))}`;
  return { ticks, title: offset === 0 ? name : `${name} ${shift}` };
}

/** Powers of ten, for a span of their exponents. */
export function decadesOf(name: string, span: Span, most: number): Scale {
  const ticks = scaleOf(name, span, most, true).ticks.map(({ share }) => ({
    share,
    label: plain(10 ** Math.round(span[0] + share * size(span))),
  }));
  return { ticks, title: name };
}

export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

function offsetFor(span: Span): number {
  const centre = middle(span);
  if (Math.abs(centre) < 1000 * size(span)) return 0;
  return Number(centre.toPrecision(digitsFor(centre, size(span))));
}
