// What a monitor with `outliers` has proved, in words.

import type { MonitorResult } from "boxwise";
import { type Child, element } from "../../ui/dom.ts";
import { abridged, count, interval, outward, toSpan } from "../../ui/numbers.ts";
import type { Detail, LegendEntry, Report } from "../../views/view.ts";
import { type MonitorRecord, runsOf } from "./record.ts";
import { listed, UNEXAMINED } from "./report.ts";
import type { Track } from "./track.ts";

const MOST_STATES = 8;
const DIGITS = 6;

function mapLegend({ echoes, headings }: Track): (LegendEntry | false)[] {
  const hasEchoes = echoes.some(Boolean);
  const fan = headings.some(Boolean) ? ", and the fan the heading" : "";
  return [
    {
      colour: "reached",
      shape: "tint",
      label: "Box",
      meaning: `holds the position at this row${fan}`,
    },
    { colour: "tube", label: "Track", meaning: "the boxes before it" },
    hasEchoes && {
      colour: "ink",
      shape: "dot",
      label: "Echo",
      meaning: "drawn from the middle of its box",
    },
    hasEchoes && {
      colour: "alarm",
      shape: "ring",
      label: "False echo",
      meaning: "proved not to fit",
    },
  ];
}

/** With a track, the picture is its map. */
export function estimateReport(result: MonitorResult, track: Track | null): Report {
  const { alarms, outliers = [], variables, rows, totalRows = rows } = result;
  const partial = rows < totalRows;
  const legend: (LegendEntry | false)[] = track
    ? mapLegend(track)
    : [
        { colour: "tube", label: "Estimate", meaning: "holds the state" },
        result.samples?.some(({ states }) => states.some(({ reading }) => reading)) === true && {
          colour: "ink",
          shape: "line",
          label: "Reading",
          meaning: "with its error",
        },
        { colour: "alarm", shape: "line", label: "False row", meaning: "proved not to fit" },
        alarms.length > 0 && {
          colour: "alarm",
          shape: "tint",
          label: "Alarm",
          meaning: "too many rows are false",
        },
        partial && UNEXAMINED,
      ];
  const convicted: Detail[] = [["Rows proved false", outliers.length.toLocaleString("en")]];
  if (outliers.length > 0) convicted.push(["They are", listed(runsOf(outliers))]);
  const common = {
    legend: legend.filter((entry) => entry !== false),
    progress: `${partial ? `${rows.toLocaleString("en")} of ` : ""}${count(totalRows, "row")} examined`,
  };
  if (alarms.length > 0) {
    const remark =
      "Proved: more rows are false than the problem allows. Boxes in the window before an alarm may be wrong. Later ones rest on the rows outside it.";
    const details: Detail[] = [["Alarms at rows", listed(runsOf(alarms))], ...convicted];
    return {
      ...common,
      subject: "Too many false rows, first at",
      answer: `Row ${alarms[0]}`,
      remark,
      details,
    };
  }
  const [first, ...others] = (result.final ?? []).map(toSpan);
  if (!first) return { ...common, subject: "Rows proved false", answer: convicted[0][1] };
  const [low, high] = outward(first, DIGITS);
  const other = (side: typeof first, at: number): Detail => [
    `${variables[at + 1]} is then in`,
    interval(side, DIGITS),
  ];
  return {
    ...common,
    subject: `${variables[0]} at row ${rows.toLocaleString("en")}${partial ? ` of ${totalRows.toLocaleString("en")}` : ""}`,
    answer: low === high ? low : [low, high],
    remark: "Proved, so long as no more rows are false than the problem allows.",
    details: [
      ...abridged(others, MOST_STATES - 1, other, (words): Detail => [words, ""]),
      ...convicted,
    ],
  };
}

/** `row` counts from 1. */
export function describeEstimate(
  record: MonitorRecord,
  row: number,
  names: string[],
  stamp = "",
): Child[] {
  const at = row - 1;
  const verdict = record.alarms[at]
    ? ": too many rows are false"
    : record.outliers?.[at]
      ? ": proved false"
      : "";
  const side = (
    { estimate: { low, high } }: MonitorRecord["states"][number],
    state: number,
  ): string => `${names[state]} in ${interval([low[at], high[at]])}`;
  const lines = [
    ...(stamp ? [`At ${stamp}`] : []),
    ...abridged(record.states, MOST_STATES, side, String),
  ];
  return [
    element("strong", {}, `Row ${row}${verdict}`),
    ...lines.map((line) => element("span", { class: "coordinates" }, line)),
  ];
}
