// The public types of the JavaScript module. Results are described in docs/results.md.

/** A double; JSON has no infinities, so they are spelt out. */
export type Bound = number | "inf" | "-inf";
export type Interval = [lo: Bound, hi: Bound];
/** One interval for each variable. */
export type Box = Interval[];

/** Text in any format that Boxwise reads, the bytes of such a file, or a problem JSON object. */
export type Problem = string | Uint8Array | ArrayBuffer | object;

export type Task = Result["task"];

interface Common {
  format: 1;
  /** A result holds whatever its status; a search that stopped early has only left more undecided. */
  status: "complete" | "limit" | "cancelled";
  variables: string[];
  backend: string;
  seconds: number;
}

export interface PavingResult extends Common {
  task: "paving";
  volume: { inner: Bound; boundary: Bound };
  count: { inner: number; boundary: number };
  /** `null` if the set is proved empty. */
  hull: Box | null;
  boxes?: { inner: Box[]; boundary: Box[] };
}

export interface RootsResult extends Common {
  task: "roots";
  roots: { box: Box; unique: boolean }[];
}

export interface TruthResult extends Common {
  task: "truth";
  truth: boolean | null;
  witness?: Record<string, number>;
}

export interface OptimumResult extends Common {
  task: "optimum";
  /** `null` if the problem is proved infeasible. */
  optimum: Interval | null;
  point?: Box | null;
  relaxed?: number;
}

export interface RangeResult extends Common {
  task: "range";
  lower: Interval;
  upper: Interval;
}

export interface TubeResult extends Common {
  task: "tube";
  reached: number;
  final: Box;
  slices?: { time: Interval; box: Box }[];
}

export interface MonitorResult extends Common {
  task: "monitor";
  alarms: number[];
}

export type Result =
  | PavingResult
  | RootsResult
  | TruthResult
  | OptimumResult
  | RangeResult
  | TubeResult
  | MonitorResult;

/** Boxes of one kind, delivered as they are proved. */
export interface Batch {
  kind: string;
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

/** What can be told about a problem without solving it. */
export interface Outline {
  title: string | null;
  task: Task;
  variables: { name: string; range: Interval }[];
  sliders: { name: string; value: number; range: [number, number] }[];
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
  /** Whether the result lists its boxes or slices. */
  boxes?: boolean;
  /** Solves only this part of the domain: one `[lo, hi]` for each variable. */
  region?: [number, number][];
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

export interface RenderOptions {
  /** The variables on the two axes, by index. For a tube, `-1` is time. */
  axes?: [number, number];
  /** The ranges of the two axes. */
  view?: [[number, number], [number, number]];
  width?: number;
  height?: number;
  title?: string;
  /** The picture alone, without axes, legend or background. */
  thumbnail?: boolean;
}

/** Bad input. Lines and columns count from 1. */
export interface ProblemError extends Error {
  line: number;
  column: number;
  /** The offending text, as indices into the problem's JavaScript string. */
  span: [start: number, end: number];
}

export interface Solver {
  /** Solves a problem off the calling thread. */
  solve(problem: Problem, options?: Options): Promise<Result>;
  /** Like `solve`, but the search is kept until `close`, so that it can go on. */
  start(problem: Problem, options?: Options): Search;
  /** Reads a problem without solving it. It does not wait for running searches. */
  describe(problem: Problem, options?: ReadOptions): Promise<Outline>;
  /** The problem as `.bw` text or as problem JSON. */
  convert(problem: Problem, to: "json" | "bw", options?: ReadOptions): Promise<string>;
  /** A picture or a table of a result. Pavings and tubes must have been solved with `boxes`. */
  render(result: Result, format: "svg" | "csv", options?: RenderOptions): Promise<string>;
}
