// What a monitor has proved, in words.

import type { MonitorResult } from "boxwise";
import type { Span } from "../../painter/protocol.ts";
import { type Child, element } from "../../ui/dom.ts";
import { count, interval } from "../../ui/numbers.ts";
import type { LegendEntry, Report } from "../../views/view.ts";
import { type Band, hasInner, type MonitorRecord, runsOf } from "./record.ts";

const MOST_RUNS = 4;

const ENVELOPES: LegendEntry[] = [
  { colour: "tube", label: "Inner envelope", meaning: "the model reaches this far" },
  { colour: "undecided", label: "Outer envelope", meaning: "and no further" },
];
const PREDICTION: LegendEntry = {
  colour: "tube",
  label: "Prediction",
  meaning: "the model goes no further",
};

export const UNEXAMINED: LegendEntry = {
  colour: "unknown",
  label: "Not examined",
  meaning: "no claim is made",
};

export function monitorReport(
  { alarms, alarmWindows, rows, totalRows = rows, samples }: MonitorResult,
  stamps: string[],
): Report {
  const partial = rows < totalRows;
  const examined = `${partial ? `${rows.toLocaleString("en")} of ` : ""}${count(totalRows, "row")}`;
  const legend: LegendEntry[] = [
    { colour: "ink", shape: "line", label: "Reading", meaning: "what the measurements allow" },
    ...(samples && !hasInner(samples) ? [PREDICTION] : ENVELOPES),
    { colour: "alarm", label: "Alarm", meaning: "nothing within the bounds explains the readings" },
  ];
  const common = {
    legend: partial ? [...legend, UNEXAMINED] : legend,
    progress: `${examined} examined`,
  };
  if (alarms.length === 0) {
    const answer = partial ? `None in the first ${examined}` : "None";
    const remark = partial
      ? "The other rows are not examined, and may well show a fault."
      : "That does not prove the system sound: a fault may hide within the bounds.";
    return { ...common, subject: "Faults proved", answer, remark };
  }
  return {
    ...common,
    subject: partial ? `In the first ${examined}, first fault proved at` : "First fault proved at",
    answer: `Row ${alarms[0]}`,
    remark: `${stamps[alarms[0] - 1] ? `At ${stamps[alarms[0] - 1]}, by` : "By"} ${alarmWindows[0] > 0 ? `the window of ${count(alarmWindows[0], "row")}` : "that row alone"}.`,
    details: [
      ["Alarms", alarms.length.toLocaleString("en")],
      ["At rows", listed(runsOf(alarms))],
    ],
  };
}

export function listed(runs: Span[]): string {
  const shown = runs
    .slice(0, MOST_RUNS)
    .map(([first, last]) => (first === last ? `${first}` : `${first}–${last}`));
  return shown.join(", ") + (runs.length > MOST_RUNS ? ", …" : "");
}

/** `row` counts from 1. */
export function describeRow(
  record: MonitorRecord,
  row: number,
  state: number,
  stamp = "",
): Child[] {
  const [window, alarm] = [record.windows[row - 1], record.alarms[row - 1] === 1];
  const side = ({ low, high }: Band): Span => [low[row - 1], high[row - 1]];
  // A monitor of relations between readings may have no state.
  const bands = record.states.at(state);
  const [read, predicted] = bands
    ? [bands.reading, bands.outer].map(side)
    : ([
        [NaN, NaN],
        [NaN, NaN],
      ] as const);
  const apart = read[1] < predicted[0] || predicted[1] < read[0];
  const lines = [
    stamp !== "" && `At ${stamp}`,
    bands !== undefined && (Number.isNaN(read[0]) ? "No reading" : `Read in ${interval(read)}`),
    !Number.isNaN(predicted[0]) && `Predicted in ${interval(predicted)} from row ${row - window}`,
    alarm && !apart && window > 0 && "The conflict involves other readings of this window.",
  ];
  return [
    element("strong", {}, `Row ${row}: ${alarm ? "a fault is proved" : "no alarm"}`),
    ...lines.map((line) => line !== false && element("span", { class: "coordinates" }, line)),
  ];
}
