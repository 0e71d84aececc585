// What a front proves, in words and figures.

import type { FrontResult } from "boxwise";
import type { Span } from "../../painter/protocol.ts";
import { type Child, element } from "../../ui/dom.ts";
import {
  abridged,
  count,
  interval,
  nearly,
  plain,
  rounded,
  toNumber,
  toSpan,
} from "../../ui/numbers.ts";
import type { Detail, LegendEntry, Report } from "../view.ts";
import { signOf } from "./staircases.ts";

const MOST_COORDINATES = 12;
const DIGITS = 6;

const legendOf = ({ costs }: FrontResult): LegendEntry[] => [
  { colour: "tube", label: "Attained", meaning: "a design is at least this good" },
  {
    colour: "undecided",
    label: "Band",
    meaning: `the front ${costs.length > 2 ? "of these two costs " : ""}lies in here`,
  },
  { colour: "outside", label: "Impossible", meaning: "no design is this good" },
];

/** The text of each cost, with a typesetter's signs. */
export function namesOf({ costs }: FrontResult): string[] {
  return costs.map((text) =>
    text
      .replace(/\^2(?![\d.^e])/g, "²")
      .replace(/\^3(?![\d.^e])/g, "³")
      .replaceAll("-", "−")
      .replace(/(?<!\*)\*(?!\*)/g, "·"),
  );
}

export const relationOf = ({ sense }: FrontResult): string => (sense === "minimize" ? "≤" : "≥");

/** What a design is proved to attain in each cost, rounded to the worse side. */
export function costsOf(result: FrontResult, design: number): string[] {
  const worse = result.sense === "minimize" ? "up" : "down";
  return result.attained[design].costs.map((cost) => rounded(toNumber(cost), DIGITS, worse));
}

export function pointOf(result: FrontResult, design: number): string[] {
  const spelt = ([low, high]: Span): string =>
    low === high
      ? nearly(low)
      : plain(low) === plain(high)
        ? `≈\u00a0${plain(low)}`
        : interval([low, high], DIGITS);
  return result.attained[design].point.map(toSpan).map(spelt);
}

function designLines(result: FrontResult, design: number): string[] {
  const sides = pointOf(result, design);
  const side = (words: string, at: number): string =>
    `${result.variables[at]} ${words.startsWith("[") ? "in " : words.startsWith("≈") ? "" : "= "}${words}`;
  return [
    ...costsOf(result, design).map(
      (cost, at) => `${namesOf(result)[at]} ${relationOf(result)} ${cost}`,
    ),
    ...abridged(sides, MOST_COORDINATES, side, String),
  ];
}

export function describeDesign(result: FrontResult, design: number): Child[] {
  return [
    element("strong", {}, "A design, proved feasible"),
    ...designLines(result, design).map((line) => element("span", { class: "coordinates" }, line)),
  ];
}

/** Holds the optimum of one cost alone. */
function bestOf(result: FrontResult, cost: number): Span {
  const sign = signOf(result);
  const best = (vectors: FrontResult["bound"]): number =>
    sign *
    vectors.reduce((least, costs) => Math.min(least, sign * toNumber(costs[cost])), Infinity);
  const ends = [best(result.bound), best(result.attained.map(({ costs }) => costs))];
  return [Math.min(...ends), Math.max(...ends)];
}

function remarkOn({ attained, gap }: FrontResult): string {
  if (attained.length === 0) return "No point is proved feasible yet.";
  if (gap.includes("inf"))
    return "Each is proved feasible. How much better others may be is not bounded.";
  const gaps = gap.map((own) => rounded(toNumber(own), 2, "up"));
  const slack = gaps.every((own) => own === gaps[0])
    ? `${gaps[0]} in each cost`
    : `${gaps.slice(0, -1).join(", ")} and ${gaps.at(-1)} in the costs`;
  const claim = "For every feasible point within the given ranges, one of them is as good";
  return gap.every((own) => own === 0) ? `${claim}.` : `${claim}, to within ${slack}.`;
}

export function frontReport(result: FrontResult, worstCase: boolean): Report {
  const { attained, bound, sense } = result;
  const subject = worstCase ? "The worst-case front" : "The front";
  if (bound.length === 0) {
    const remark = "Proved: no point within the given ranges meets the constraints.";
    return { subject, answer: "Empty", remark, progress: "no feasible point" };
  }
  const widest = rounded(Math.max(...result.gap.map(toNumber)), 2, "up");
  const best = (name: string, cost: number): Detail => [
    `${sense === "minimize" ? "Least" : "Greatest"} ${name}`,
    interval(bestOf(result, cost), DIGITS),
  ];
  return {
    subject,
    answer: count(attained.length, "design"),
    remark: remarkOn(result),
    legend: legendOf(result),
    details: namesOf(result).map(best),
    progress: `gap ${widest}`,
  };
}
