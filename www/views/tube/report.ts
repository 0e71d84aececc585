// What a tube proves, in words and figures.

import type { Outline, TubeResult } from "boxwise";
import type { Span } from "../../painter/protocol.ts";
import { interval, outward, plain, rounded, toSpan } from "../../ui/numbers.ts";
import type { LegendEntry, Report, Variable } from "../view.ts";

const MOST_STATES = 8;
const DIGITS = 9;

export function tubeReport(
  result: TubeResult,
  time: Variable,
  marks: Outline["marks"],
  againstTime: boolean,
): Report {
  const { variables, reached } = result;
  const whole = reached >= time.range[1];
  const until = `${time.name} = ${whole ? plain(reached) : rounded(reached, 6, "down")}`;
  const progress = whole ? `reached ${until}` : `reached ${until} of ${plain(time.range[1])}`;
  if (result.final === null) {
    const remark = "Proved: no trajectory agrees with the equations and the observations.";
    return { subject: "Trajectories", answer: "None", remark, progress: "no trajectory fits" };
  }
  const [first, ...others]: Span[] = result.final.slice(0, MOST_STATES).map(toSpan);
  const [low, high] = outward(first, DIGITS);
  // Against time, a guard on several states has no line to draw.
  const guarded = (marks?.guards ?? []).some(
    ({ states }) => !againstTime || states.filter(Boolean).length < 2,
  );
  const legend: (LegendEntry | false)[] = [
    { colour: "tube", label: "Tube", meaning: "no trajectory leaves it" },
    againstTime &&
      Boolean(result.inner?.length) && {
        colour: "reached",
        label: "Inner estimate",
        meaning: "trajectories spread at least this far",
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
        label: "Switching times",
      },
  ];
  return {
    subject: `${variables[0]} at ${until}`,
    answer: low === high ? low : [low, high],
    remark: "Proved for every starting value, parameter and input.",
    legend: legend.filter((entry) => entry !== false),
    details: others.map((side, index) => [
      `${variables[index + 1]} ends in`,
      interval(side, DIGITS),
    ]),
    progress,
  };
}
