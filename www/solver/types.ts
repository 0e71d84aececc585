// The public types of the JavaScript module. Results are described in docs/results.md.

import type { Interval, Result } from "./result.ts";

export type {
  Bound,
  FrontResult,
  Interval,
  MonitorResult,
  NarrowResult,
  OptimumResult,
  PavingResult,
  RangeResult,
  Result,
  RootsResult,
  Sample,
  TruthResult,
  Tube,
  TubeResult,
} from "./result.ts";

/** One interval for each variable. */
export type Box = Interval[];

/** Text in any format that Boxwise reads, the bytes of such a file, or a problem JSON object. */
export type Problem = string | Uint8Array | ArrayBuffer | object;

export type Task = Result["task"];

/** Boxes of one kind, delivered as they are proved. */
export interface Batch {
  /** A `slice` has the time as its first side, and a `root` contains exactly one solution. */
  kind: "inner" | "outside" | "boundary" | "slice" | "root";
  /** The number of sides of each box. */
  dimension: number;
  /** `lo, hi` of each side, box after box. */
  boxes: Float64Array;
}

export interface Progress {
  /** From 0 to 1. */
  fraction: number;
  /** What is proved so far, without boxes. */
  result: Result;
}

export interface Axis {
  name: string;
  range: Interval;
  integer: boolean;
}

export interface Marks {
  /** `state` is an index into the variables. */
  observations: { state: number; time: Interval; range: Interval }[];
  /** The affine guards' boundaries. */
  guards: Plane[];
  limits: Limit[];
}

/** Where the constant and the weighted time and states add up to zero. */
export interface Plane {
  constant: number;
  time: number;
  states: number[];
}

/** A convex region that a safety question forbids during some times: that where the sum of every plane is positive. */
export interface Limit {
  /** The states that it depends on, by index. */
  states: number[];
  /** Empty for a part of a demand that is no such region, and so cannot be drawn. */
  edges: Plane[];
  /** The kinks of `abs`, beyond which another limit takes over. */
  seams: Plane[];
  during: [number, number];
}

/** What can be told about a problem without solving it. */
export interface Outline {
  title: string | null;
  /** Edits for what the problem's warnings speak of, such as a missing initial value. */
  fixes: Fix[];
  task: Task;
  /** As in the result. */
  variables: Axis[];
  /** The time or step variable. */
  time: Axis | null;
  /** Whether `time` counts the steps of a recurrence. */
  discrete: boolean;
  /** The problem's own precision or, for a paving, the default. */
  precision: number | null;
  /** Whether the problem states that precision. */
  statesPrecision: boolean;
  /** The axes that the problem's `plot` asks for. */
  plot: { axes: string[]; polar: boolean } | null;
  /** Whether the constraints have quantifiers, so that a point of the set may have a witness. */
  quantified: boolean;
  /** The number of top-level equations. */
  equations: number;
  /** The names of the data files that the problem reads. */
  files: string[];
  /** What a picture of a tube shows beside it. */
  marks: Marks | null;
  sliders: { name: string; value: number; range: [number, number]; integer: boolean }[];
  /** Whether the answer is that of the worst case over `param`s, starts and inputs. */
  worstCase: boolean;
  /** Sentences that go with any answer: which variables are whole numbers, and that it is a worst case. */
  premises: string[];
  /** Whether a paving has an equation to spare, and so is best drawn as a curve. */
  curve: boolean;
  /** The places of the variables that were given no range. */
  unranged: number[];
  /** Whether there are constraints. */
  constrained: boolean;
  /** The lines that constrain one or two variables, if there are at most six. */
  relations: { text: string; curve: boolean }[];
  /** Whether there is a function for `sample`. */
  graph: boolean;
  /** The leading quantifiers of a closed formula, and the number of comparisons under them. */
  claim: { universal: boolean; variables: Axis[]; comparisons: number } | null;
}

/** What it takes to read a problem. */
export interface ReadOptions {
  /** The contents of the data files that the problem names. */
  files?: Record<string, Uint8Array | ArrayBuffer | string>;
  /** Values for the problem's sliders. */
  sliders?: Record<string, number>;
  /** The file's name, whose ending tells the format; without it the content does. */
  name?: string;
}

/** What may change when a search is resumed. */
export interface RunOptions {
  /** Seconds, after which the result has the status `limit`. */
  timeout?: number;
  /** Stops the search: the promise then gives what is proved so far, with the status `cancelled`. */
  signal?: AbortSignal;
  onBatch?: (batch: Batch) => void;
  onProgress?: (progress: Progress) => void;
}

export interface Options extends ReadOptions, RunOptions {
  /** Overrides the problem's `precision`. */
  precision?: number;
  /** The most workers to use; by default one for each core. */
  threads?: number;
  /** Megabytes that the search may hold before it stops at a limit: 512, or 128 with `boxes`. */
  memory?: number;
  /** Whether the result lists its boxes or slices. */
  boxes?: boolean;
  /** Solves only this part of the domain: one `[lo, hi]` for each variable. */
  region?: [number, number][];
  /** Replaces a paving's precision with one for each variable. */
  resolution?: number[];
  /** Cuts a tube into at least this many slices, for a smooth picture. */
  slices?: number;
  /** Whether a tube is tightened for as long as that helps, and not only with bounded work. By default, if there is a `timeout`. */
  tighten?: boolean;
  /** Paves this top-level equation alone, counted from 0. */
  curve?: number;
  /** Paves this instead: all the constraints, the formula under the outline's `claim`, or one of its `relations`. */
  pave?: "constraints" | "claim" | { relation: number };
  /** Paves the decimal logarithms of these variables, by index. `region` and `resolution` speak of those too. */
  logarithmic?: number[];
  /** Asks instead whether the formula holds at this point; the result is a `truth`, with its witness. */
  witnessAt?: number[];
}

/** A search that can be stopped and taken up again. */
export interface Search {
  /** The outcome of the latest run. */
  readonly result: Promise<Result>;
  /** Ends the run; `result` then gives what is proved so far. */
  stop(): void;
  /** Goes on after a limit or `stop`. Options left out stay as they were, except `signal`. */
  resume(options?: RunOptions): Promise<Result>;
  /** Stops and frees the search, which can then no longer be resumed. */
  close(): void;
}

/** The sliders and the region are those of the result. */
export interface VerifyOptions extends Omit<ReadOptions, "sliders"> {
  /** The checker's work, in very rough seconds. By default 60 times the result's `seconds`, and at least 10. */
  effort?: number;
  /** Ends the check: the promise then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface Verdict {
  /**
   * `verified`: the checker proved every claim again. `tested`: a fresh solve bears out the rest, and no point that was
   * tried breaks them. `unconfirmed`: nothing bears a claim out. `refuted`: a claim is false.
   */
  standing: "verified" | "tested" | "unconfirmed" | "refuted";
  /** The checker's arithmetic. */
  backend: "soft";
  /** The claims that the checker did not prove. For a result that does not pass, the one at fault, with its point. */
  unproved: string[];
  /** The whole verdict, as `boxwise verify` prints it. */
  text: string;
}

export interface RenderOptions {
  /** The variables on the two axes, by index. For a tube, `-1` is time. */
  axes?: [number, number];
  /** The ranges of the two axes. */
  view?: [[number, number], [number, number]];
  /** For each variable of a paving, the value at which to cut through it; the rest are projected away. */
  slice?: (number | null)[];
  /** The costs on the two axes of a front, by index. */
  costs?: [number, number];
  /** Of three costs, the worst that the other may be. Without it, that cost is projected away. */
  limit?: number;
  /** Whether the first axis of a paving is an angle in radians, and the second a radius. */
  polar?: boolean;
  width?: number;
  height?: number;
  title?: string;
  /** The picture alone, without axes, legend or background. */
  thumbnail?: boolean;
  /** What to call the axes, in place of their variables' names. */
  labels?: [string, string];
  /** For each axis, whether its coordinate is a decimal logarithm, to be labelled with the powers of ten. */
  decades?: [boolean, boolean];
  /** Makes the picture of one variable a graph, with `view` for its axes, on which roots or an optimum lie at this height. */
  level?: number;
  /** Drawn under a paving, roots or an optimum, on flat axes. */
  layers?: Layer[];
  /** Sentences to stand under the picture. */
  notes?: string[];
  /** From `describe`: gives the picture the domain, the whole numbers, the sliders and the premises. */
  outline?: Outline;
  /** Where the result drawn is of a `region`: that of the whole problem, whose figures are stated. */
  whole?: Result;
}

/** Something of the caller's to draw, in the coordinates of the axes. */
export interface Layer {
  /** For the legend. */
  label?: string;
  /** One of six colours, counted from 0; without it, grey. */
  colour?: number;
  /** Rectangles to tint. */
  inner?: [x: [number, number], y: [number, number]][];
  /** Rectangles to draw as a line, however thin they are. */
  boundary?: [x: [number, number], y: [number, number]][];
  /** Lines through points. */
  paths?: [x: number, y: number][][];
}

/** Bad input. Lines and columns count from 1. */
export interface ProblemError extends Error {
  line: number;
  column: number;
  /** The offending text, as indices into the problem's JavaScript string. */
  span: [start: number, end: number];
  /** Edits of a `.bw` text after each of which this error is gone, the likeliest first. */
  fixes: Fix[];
}

/** An edit of a problem's text. */
export interface Fix {
  /** A few words for a button, with code in backticks. */
  title: string;
  /** What to replace, as indices into the problem's JavaScript string. An empty span inserts. */
  span: [start: number, end: number];
  text: string;
}
