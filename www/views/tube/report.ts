// What a tube proves, in words and figures.

import type { Outline, Tube, TubeResult } from "boxwise";
import type { Span } from "../../painter/protocol.ts";
import { abridged, exactly, interval, outward, plain, toSpan } from "../../ui/numbers.ts";
import type { Detail, LegendEntry, Report, Variable } from "../view.ts";

const MOST_STATES = 8;
const MOST_EXTENTS = 4;
const DIGITS = 9;

/** The end of the time span is a rounding of the one written, so its last digits do not count. */
function equalTo(end: number): string {
  return `${plain(end) === plain(end, 15) ? "=" : "≈"} ${plain(end)}`;
}

/** Whether the tube is everything, from its first slice to its end. */
export function hasNoStart({ slices, final }: Tube): boolean {
  return [slices?.[0]?.box, final].every((box) => box?.map(toSpan).every(isBoundless));
}

function isBoundless([low, high]: Span): boolean {
  return low === -Infinity && high === Infinity;
}

/** What some states never leave: those `chosen`, or else the first. */
export function extentDetails(
  { extent }: Tube,
  variables: string[],
  chosen: number[] = [],
): Detail[] {
  const stays = (state: number): Detail[] => {
    const side = toSpan(extent?.[state] ?? ["-inf", "inf"]);
    return isBoundless(side) ? [] : [[`${variables[state]} stays in`, interval(side, DIGITS)]];
  };
  return (chosen.length > 0 ? chosen : [...variables.keys()]).slice(0, MOST_EXTENTS).flatMap(stays);
}

export function tubeReport(
  result: TubeResult,
  time: Variable,
  marks: Outline["marks"],
  againstTime: boolean,
): Report {
  const { variables, reached } = result;
  const whole = reached >= time.range[1];
  // A state that escapes is far from its final box a moment earlier, so such a time is not rounded.
  const until = `${time.name} ${whole ? equalTo(reached) : `= ${exactly(reached)}`}`;
  const progress = whole ? `reached ${until}` : `reached ${until} of ${plain(time.range[1])}`;
  if (result.final === null) {
    const remark =
      "Proved: within the given ranges, no trajectory agrees with the equations and the observations.";
    return { subject: "Trajectories", answer: "None", remark, progress: "no trajectory fits" };
  }
  const [first, ...others]: Span[] = result.final.map(toSpan);
  const [low, high] = outward(first, DIGITS);
  // Against time, a guard on several states has no line to draw.
  const guarded = (marks?.guards ?? []).some(
    ({ states }) => !againstTime || states.filter(Boolean).length < 2,
  );
  const legend: (LegendEntry | false)[] = [
    hasNoStart(result)
      ? { colour: "unknown", label: "Anywhere", meaning: "nothing bounds the start" }
      : { colour: "tube", label: "Tube", meaning: "no trajectory leaves it" },
    againstTime &&
      Boolean(result.inner?.length) && {
        colour: "reached",
        label: "Inner estimate",
        meaning: "at the times sampled, trajectories spread at least this far",
      },
    againstTime &&
      Boolean(marks?.observations.length) && {
        colour: "alarm",
        shape: "ring",
        label: "Observation",
      },
    guarded && {
      colour: "ink",
      shape: "line",
      label: "Guard",
      meaning: "the equation changes",
    },
    againstTime &&
      Boolean(result.switches?.length) && {
        colour: "muted",
        shape: "line",
        label: "Switches",
        meaning: "a branch may change, or a state jump",
      },
    againstTime &&
      !whole && { colour: "unknown", label: "Not reached", meaning: "no claim is made" },
  ];
  const ending = (side: Span, index: number): Detail => [
    `${variables[index + 1]} ${whole ? "ends" : "is then"} in`,
    interval(side, DIGITS),
  ];
  return {
    subject: `${variables[0]} at ${until}`,
    answer: isBoundless(first) ? "No bound is known" : low === high ? low : [low, high],
    remark: `Proved for every start, parameter and input that the problem allows${whole ? "" : ", up to that time only"}.`,
    legend: legend.filter((entry) => entry !== false),
    details: [
      ...abridged(others, MOST_STATES - 1, ending, (words): Detail => [words, ""]),
      ...(whole ? extentDetails(result, variables) : []),
    ],
    advice: result.improvable
      ? "The tube may be wider than it need be. Go on tightens it."
      : undefined,
    progress,
  };
}
