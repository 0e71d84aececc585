// Draws rows as bars. Where several share a pixel, an outer bar covers theirs and an inner bar lies
// in all of them.

import { shadeUnknown } from "../../plot/axes.ts";
import type { Pen } from "../../plot/frame.ts";
import type { Band, Bands, MonitorRecord } from "./record.ts";

/** The rows from `first` up to `end`, counted from 0, and their place on the canvas. */
interface Column {
  first: number;
  end: number;
  left: number;
  width: number;
}

/** In CSS pixels. */
const WIDEST_READING = 3;
const ALARM_MARK = 5;

export function drawState(pen: Pen, record: MonitorRecord, bands: Bands): void {
  const { context, frame, palette } = pen;
  shadeUnexamined(pen, record);
  const columns = columnsOf(pen, record.rows);
  const alarmed = columns.filter((column) => firstAlarm(record, column) >= 0);
  Object.assign(context, { fillStyle: palette.alarm, globalAlpha: 0.13 });
  for (const { left, width } of alarmed) context.fillRect(left, frame.top, width, frame.height);
  context.globalAlpha = 1;
  drawBand(pen, columns, bands.outer, palette.undecided, "cover");
  drawBand(pen, columns, bands.inner, palette.tube, "share");
  const narrow = columns.map((column) => {
    const pixels = Math.round(Math.min(0.45 * column.width, WIDEST_READING) * frame.ratio);
    const width = Math.max(1, pixels) / frame.ratio;
    return { ...column, left: snapped(pen, column.left + (column.width - width) / 2), width };
  });
  drawBand(pen, narrow, bands.reading, palette.ink, "cover");
  context.fillStyle = palette.alarm;
  for (const { left, width } of alarmed)
    context.fillRect(left, frame.bottom - ALARM_MARK, Math.max(width, 2), ALARM_MARK);
}

/** A column with an alarm shows the window that proves it. */
export function drawWindows(pen: Pen, record: MonitorRecord): void {
  const { context, frame, palette } = pen;
  shadeUnexamined(pen, record);
  for (const column of columnsOf(pen, record.rows)) {
    const alarm = firstAlarm(record, column);
    const top = frame.down(record.windows[alarm < 0 ? column.end - 1 : column.first + alarm]);
    context.fillStyle = alarm < 0 ? palette.rule : palette.alarm;
    context.fillRect(column.left, top, column.width, frame.down(0) - top);
  }
}

function shadeUnexamined(pen: Pen, { rows, totalRows }: MonitorRecord): void {
  shadeUnknown(pen, [rows + 0.5, totalRows + 0.5], "Not examined");
}

function snapped({ frame }: Pen, position: number): number {
  return Math.round(position * frame.ratio) / frame.ratio;
}

function columnsOf(pen: Pen, rows: number): Column[] {
  const { frame } = pen;
  const [from, to] = frame.extent.x;
  const stride = Math.max(1, Math.ceil((to - from) / (frame.width * frame.ratio)));
  const edge = (row: number): number =>
    snapped(pen, Math.min(Math.max(frame.across(row + 0.5), -1e5), 1e5));
  const columns: Column[] = [];
  for (let first = Math.max(0, Math.floor(from) - 1); first < Math.min(rows, to); first += stride) {
    const [end, left] = [Math.min(rows, first + stride), edge(first)];
    columns.push({ first, end, left, width: Math.max(edge(end) - left, 1 / frame.ratio) });
  }
  return columns;
}

function firstAlarm({ alarms }: MonitorRecord, { first, end }: Column): number {
  return alarms.subarray(first, end).indexOf(1);
}

function drawBand(
  { context, frame }: Pen,
  columns: Column[],
  band: Band,
  colour: string,
  join: "cover" | "share",
): void {
  const covers = join === "cover";
  // The outer envelope keeps a visible rim where the inner one all but fills it.
  const rim = covers ? 1 : 0;
  const down = (value: number): number =>
    Math.min(Math.max(frame.down(value), frame.top - 2), frame.bottom + 2);
  context.fillStyle = colour;
  for (const { first, end, left, width } of columns) {
    let [low, high] = covers ? [Infinity, -Infinity] : [-Infinity, Infinity];
    for (let row = first; row < end; row++) {
      if (covers && Number.isNaN(band.low[row])) continue;
      low = covers ? Math.min(low, band.low[row]) : Math.max(low, band.low[row]);
      high = covers ? Math.max(high, band.high[row]) : Math.min(high, band.high[row]);
    }
    if (low <= high)
      context.fillRect(left, down(high) - rim, width, down(low) - down(high) + 2 * rim);
  }
}
