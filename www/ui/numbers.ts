// Numbers for people. A bound is rounded outward, so what is printed is still proved.

import type { Span } from "../painter/protocol.ts";

const MOST_DIGITS = 17;
const MINUS = "−";

/** A bound of the result JSON as a double. */
export function toNumber(bound: number | "inf" | "-inf"): number {
  return bound === "inf" ? Infinity : bound === "-inf" ? -Infinity : bound;
}

export function toSpan([low, high]: readonly (number | "inf" | "-inf")[]): Span {
  return [toNumber(low), toNumber(high)];
}

export function middle([low, high]: Span): number {
  if (Number.isFinite(low) && Number.isFinite(high)) return low / 2 + high / 2;
  return Math.min(Math.max(0, low), high);
}

/** A decimal of at most so many digits that is no greater (`down`) or no less (`up`) than `value`. */
export function rounded(value: number, digits: number, direction: "down" | "up"): string {
  if (value === 0 || !Number.isFinite(value)) return plain(value);
  // A hundred digits of a double are exact, and far more than it takes to see whether any follow.
  const [mantissa, exponent] = Math.abs(value).toExponential(100).replace(".", "").split("e");
  const away = value > 0 === (direction === "up") && /[1-9]/.test(mantissa.slice(digits));
  const kept = String(BigInt(mantissa.slice(0, digits)) + (away ? 1n : 0n));
  return layOut(value < 0, kept, Number(exponent) + kept.length - digits);
}

/** The nearest decimal of at most so many digits, for what is not a bound. */
export function plain(value: number, digits = 6): string {
  if (value === 0) return "0";
  if (Number.isNaN(value)) return "?";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : `${MINUS}∞`;
  const [mantissa, exponent] = Math.abs(value)
    .toExponential(digits - 1)
    .replace(".", "")
    .split("e");
  return layOut(value < 0, mantissa, Number(exponent));
}

/** In as many digits as it takes to read back the same double. */
export function exactly(value: number): string {
  return plain(value, value.toExponential().replace(/e.*|\D/g, "").length);
}

/** The nearest decimal of at most so many digits, marked with ≈ if it is not the value. */
export function nearly(value: number, digits = 6): string {
  const isExact = Number(value.toPrecision(digits)) === value;
  return isExact ? plain(value, digits) : `≈\u00a0${plain(value, digits)}`;
}

function layOut(negative: boolean, allDigits: string, exponent: number): string {
  const digits = allDigits.replace(/0+$/, "");
  const point = (at: number): string =>
    digits.length > at ? `${digits.slice(0, at)}.${digits.slice(at)}` : digits.padEnd(at, "0");
  const text =
    exponent < -4 || exponent > 8
      ? `${point(1)}e${exponent}`.replace("-", MINUS)
      : exponent < 0
        ? `0.${"0".repeat(-exponent - 1)}${digits}`
        : point(exponent + 1);
  return negative ? MINUS + text : text;
}

/** How many digits it takes to place `value` to within `step`. */
export function digitsFor(value: number, step: number): number {
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step)) + 1;
  return Number.isNaN(digits) ? 1 : Math.min(MOST_DIGITS, Math.max(1, digits));
}

/** Both ends, rounded outward two digits past where they part. */
export function outward([low, high]: Span, most = MOST_DIGITS): [string, string] {
  const width = high - low;
  const size = Math.max(Math.abs(low), Math.abs(high));
  const digits = Number.isFinite(width) ? Math.max(4, digitsFor(size, width / 10)) : 6;
  // An end that rounding has pushed just past zero is shown to the other's last place.
  const place = 10 ** (Math.floor(Math.log10(size)) - 3);
  const isDust = (end: number): boolean => 0 < end && end < 1e-15 * size && size < Infinity;
  return [
    isDust(-low) ? plain(-place, 1) : rounded(low, Math.min(most, digits), "down"),
    isDust(high) ? plain(place, 1) : rounded(high, Math.min(most, digits), "up"),
  ];
}

/** Pads two decimals with zeros to the same number of places. */
export function aligned(pair: [string, string]): string[] {
  const places = pair.map((text) => /^−?\d+\.(\d+)$/.exec(text)?.[1].length ?? 0);
  return pair.map((text, end) =>
    places[end] > 0 ? text + "0".repeat(Math.max(...places) - places[end]) : text,
  );
}

/** `[lo, hi]`, or one number where that is exact. */
export function interval(span: Span, most?: number): string {
  const [low, high] = outward(span, most);
  return low === high ? low : `[${low}, ${high}]`;
}

/** A share from 0 to 1, rounded down, so that 100% means all. */
export function percent(share: number): string {
  const decimals = share >= 1 ? 0 : share > 0.999 ? 3 : share > 0.99 ? 2 : share > 0.9 ? 1 : 0;
  const scale = 10 ** decimals;
  return `${(Math.floor(share * 100 * scale) / scale).toFixed(decimals)}%`;
}

export function count(amount: number, one: string, many = `${one}s`): string {
  return `${amount.toLocaleString("en")} ${amount === 1 ? one : many}`;
}

/** A line for each of the first few items, and one that counts the rest. */
export function abridged<Item, Line>(
  items: readonly Item[],
  most: number,
  line: (item: Item, index: number) => Line,
  rest: (words: string) => Line,
): Line[] {
  const lines = items.slice(0, most).map(line);
  const more = items.length - most;
  return more > 0 ? [...lines, rest(`and ${more.toLocaleString("en")} more`)] : lines;
}

export function duration(seconds: number): string {
  return seconds < 1 ? `${Math.max(1, Math.round(seconds * 1000))} ms` : `${seconds.toFixed(1)} s`;
}
