// Draws rows as bars. Where several share a pixel, an outer bar covers theirs and an inner bar lies
// in all of them.

import { shadeUnknown } from "../../plot/axes.ts";
import { type Pen, size } from "../../plot/frame.ts";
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
const OUTLIER_MARK = 9;
const LEAST_ALARM = 10;
const FLAG = 6;

export function drawState(pen: Pen, record: MonitorRecord, bands: Bands): void {
  const { context, frame, palette } = pen;
  shadeUnexamined(pen, record);
  const columns = columnsOf(pen, record.rows);
  const alarmed = columns.filter((column) => firstAlarm(record, column) >= 0);
  Object.assign(context, { fillStyle: palette.alarm, globalAlpha: 0.13 });
  for (const { left, width } of alarmed) context.fillRect(left, frame.top, width, frame.height);
  context.globalAlpha = 1;
  if (record.outliers) {
    drawBand(pen, columns, bands.estimate, palette.tube, "cover");
    drawOutliers(pen, columns, record.outliers);
  } else {
    const outer = record.hasInner ? palette.undecided : palette.tube;
    drawBand(pen, columns, bands.outer, outer, "cover");
    drawBand(pen, columns, bands.inner, palette.tube, "share");
  }
  const narrow = columns.map((column) => {
    const pixels = Math.round(Math.min(0.45 * column.width, WIDEST_READING) * frame.ratio);
    const width = Math.max(1, pixels) / frame.ratio;
    return { ...column, left: snapped(pen, column.left + (column.width - width) / 2), width };
  });
  // Bars that touch would hide the envelopes, so they become a veil with a line along its middle.
  const isCrowded = size(frame.extent.x) > frame.width / 2;
  context.globalAlpha = isCrowded ? 0.22 : 1;
  drawBand(pen, isCrowded ? columns : narrow, bands.reading, palette.ink, "cover");
  context.globalAlpha = 1;
  if (isCrowded) drawMean(pen, columns, bands.reading);
  drawAlarms(pen, record);
}

/** A tick hangs from the top at each row that is proved false. */
function drawOutliers(
  { context, frame, palette }: Pen,
  columns: Column[],
  outliers: Uint8Array,
): void {
  context.fillStyle = palette.alarm;
  for (const { first, end, left, width } of columns) {
    const own = Math.min(width, WIDEST_READING);
    if (outliers.subarray(first, end).includes(1))
      context.fillRect(left + (width - own) / 2, frame.top, own, OUTLIER_MARK);
  }
}

function drawMean({ context, frame, palette }: Pen, columns: Column[], { low, high }: Band): void {
  context.beginPath();
  let isJoined = false;
  for (const { first, end, left, width } of columns) {
    let [sum, rows] = [0, 0];
    for (let row = first; row < end; row++) {
      const centre = (low[row] + high[row]) / 2;
      if (Number.isFinite(centre)) [sum, rows] = [sum + centre, rows + 1];
    }
    if (rows > 0) context[isJoined ? "lineTo" : "moveTo"](left + width / 2, frame.down(sum / rows));
    isJoined = rows > 0;
  }
  Object.assign(context, { strokeStyle: palette.ink, lineWidth: 1, lineJoin: "round" }).stroke();
}

/** A run of alarms too short to see stands out as a line with a flag. */
function drawAlarms({ context, frame, palette }: Pen, { runs }: MonitorRecord): void {
  context.fillStyle = palette.alarm;
  let flagged = -Infinity;
  for (const [first, last] of runs) {
    if (last + 0.5 < frame.extent.x[0] || first - 0.5 > frame.extent.x[1]) continue;
    const { left, width } = frame.areaOf({ x: [first - 0.5, last + 0.5], y: frame.extent.y });
    context.fillRect(left, frame.bottom - ALARM_MARK, Math.max(width, 2), ALARM_MARK);
    if (width >= LEAST_ALARM || left < flagged + 2 * FLAG) continue;
    flagged = left;
    context.fillRect(left, frame.top, 1, frame.height);
    context.beginPath();
    for (const [across, down] of [
      [-FLAG, 0],
      [FLAG, 0],
      [0, 1.5 * FLAG],
    ])
      context.lineTo(left + 0.5 + across, frame.top + down);
    context.fill();
  }
}

/** A column with an alarm shows the window that proves it. */
export function drawWindows(pen: Pen, record: MonitorRecord): void {
  const { context, frame, palette } = pen;
  shadeUnexamined(pen, record);
  for (const column of columnsOf(pen, record.rows)) {
    const alarm = firstAlarm(record, column);
    // A row that is at odds with itself needs no window, and must still show.
    const window =
      alarm < 0
        ? record.windows[column.end - 1]
        : Math.max(1, record.windows[column.first + alarm]);
    const top = frame.down(window);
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
