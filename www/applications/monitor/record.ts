// A monitor's result, column by column, for drawing.

import type { MonitorResult, Sample } from "boxwise";
import type { Span } from "../../painter/protocol.ts";
import { toNumber } from "../../ui/numbers.ts";

/** The two ends of an interval at each row, counted from 0; NaN where there is none. */
export interface Band {
  low: Float64Array;
  high: Float64Array;
}

export type Bands = Record<"reading" | "outer" | "inner" | "estimate", Band>;

export class MonitorRecord {
  /** Those examined, and all that the data has. */
  readonly rows: number;
  readonly totalRows: number;
  readonly windows: Float64Array;
  /** 1 where a fault is proved. */
  readonly alarms: Uint8Array;
  /** The first and the last row of each unbroken run of alarms, counted from 1. */
  readonly runs: Span[];
  /** With `outliers` in the problem: 1 where a row is proved false. */
  readonly outliers: Uint8Array | null;
  readonly states: Bands[];
  readonly hasInner: boolean;

  constructor({ samples = [], alarms, outliers, variables, totalRows }: MonitorResult) {
    this.rows = samples.length;
    this.totalRows = totalRows ?? this.rows;
    this.windows = Float64Array.from(samples, ({ window }) => window);
    const flags = (rows: number[]): Uint8Array => {
      const all = new Uint8Array(this.rows);
      for (const row of rows) all[row - 1] = 1;
      return all;
    };
    this.alarms = flags(alarms);
    this.outliers = outliers ? flags(outliers) : null;
    this.runs = runsOf(alarms);
    this.hasInner = hasInner(samples);
    this.states = variables.map((_, state) => {
      const band = (part: keyof Bands): Band => {
        const [low, high] = [0, 1].map(() => new Float64Array(this.rows).fill(NaN));
        samples.forEach(({ states }, row) => {
          const side = states[state][part];
          if (side) [low[row], high[row]] = [toNumber(side[0]), toNumber(side[1])];
        });
        return { low, high };
      };
      return {
        reading: band("reading"),
        outer: band("outer"),
        inner: band("inner"),
        estimate: band("estimate"),
      };
    });
  }

  /** Holds a state's readings, and as much of its envelope as does not dwarf them, within some rows. */
  reach(state: number, [from, to]: Span = [1, this.rows]): Span {
    const rows = [Math.max(0, Math.floor(from) - 1), Math.max(0, Math.ceil(to))];
    const bands = this.states[state];
    const [read, outer] = [bands.reading, this.outliers ? bands.estimate : bands.outer].map(
      ({ low, high }) => finiteHull({ low: low.subarray(...rows), high: high.subarray(...rows) }),
    );
    if (read[0] > read[1]) return outer[0] > outer[1] ? [-1, 1] : outer;
    const room = 3 * (read[1] - read[0]) || Infinity;
    return [
      Math.max(read[0] - room, Math.min(read[0], outer[0])),
      Math.min(read[1] + room, Math.max(read[1], outer[1])),
    ];
  }
}

/** Without an inner envelope, as where a relation gives the state, the outer one takes its colour. */
export function hasInner(samples: Sample[]): boolean {
  return samples.some(({ states }) => states.some(({ inner }) => inner));
}

export function runsOf(alarms: number[]): Span[] {
  const lasts = alarms.filter((row, at) => alarms[at + 1] !== row + 1);
  return alarms
    .filter((row, at) => alarms[at - 1] !== row - 1)
    .map((first, at) => [first, lasts[at]]);
}

function finiteHull({ low, high }: Band): Span {
  const near = (end: number): boolean => Math.abs(end) < 1e100;
  return [
    low.reduce((least, end) => (near(end) && end < least ? end : least), Infinity),
    high.reduce((most, end) => (near(end) && end > most ? end : most), -Infinity),
  ];
}
