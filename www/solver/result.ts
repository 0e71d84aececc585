// Generated from the Rust types by `./build.sh types`. Do not edit.

export type Result =
  | PavingResult
  | RootsResult
  | TruthResult
  | OptimumResult
  | RangeResult
  | TubeResult
  | MonitorResult
  | NarrowResult
  | FrontResult;

/** The fields of every result. */
export interface Common {
  /** The arithmetic: `soft` or `hardware`. */
  backend: string;
  /** With a limit, its kind. */
  cause?: Cause;
  /** Those of `sliders` that have more digits than a double, as decimals. */
  exactSliders?: {
    [k: string]: string;
  };
  /** The version of result JSON. */
  format: 1;
  /** With a limit, its cause in words, with advice. */
  reason?: string;
  /** The part of the domain that the result speaks of, if not all of it. */
  region?: Interval[];
  /** The tolerance to which equations were relaxed, if they were. */
  relaxed?: number;
  /** The time of solving alone, set by the caller that has the clock. */
  seconds: number;
  /** The values solved for, of the sliders that the caller set. */
  sliders?: {
    [k: string]: number;
  };
  /** A result holds whatever its status; a search that stopped early has only left more undecided. */
  status: Status;
  /** The name of each side of a box: the variables as declared, or the states of a tube or a monitor. */
  variables: string[];
  /** Sentences on what may surprise in the way the problem was read, or in the result. */
  warnings?: string[];
}

/** A set, enclosed between a union of inner boxes and that union with the boundary boxes. */
export interface PavingResult extends Common {
  task: "paving";
  /** Only with the option `boxes`. */
  boxes?: Boxes;
  /** How many boxes there are of each kind. */
  count: Count;
  /** Encloses the set; `null` if the set is proved empty. */
  hull: Interval[] | null;
  /** Bounds on the set's volume. */
  volume: Volume;
}

/** The solutions of a system of equations. */
export interface RootsResult extends Common {
  task: "roots";
  /** Their boxes cover every solution. */
  roots: Root[];
}

/** The verdict on a formula with no free variable. */
export interface TruthResult extends Common {
  task: "truth";
  /** Once the search has ended without a verdict, a sentence on the likeliest reason. */
  obstacle?: string;
  /** For a safety question that is false, the trajectory that starts at the witness. */
  offender?: Offender;
  /** `null` if the formula is undecided. */
  truth: boolean | null;
  /** For a safety question, and only with the option `boxes`: a tube around every trajectory. */
  tube?: Tube;
  /** Without a verdict, the place where the proof fails: a range for each bound variable that has a part in it. */
  undecided?: {
    [k: string]: Interval;
  };
  /** A witness of a true formula, or a counterexample to a false one, by name. */
  witness?: {
    [k: string]: number;
  };
}

/** A global minimum or maximum. */
export interface OptimumResult extends Common {
  task: "optimum";
  /** Only with the option `boxes`: they cover every point at which the optimum is reached. */
  candidates?: Interval[][];
  /** For a minimax or a worst case: where each inner optimum was found at `point`, the outer ones first. */
  inner?: InnerPoint[];
  /** Encloses the optimum; `null` if the problem is proved infeasible. */
  optimum: Interval | null;
  /** Proved to contain a feasible point whose cost lies in `optimum`; `null` if none was found. */
  point: Interval[] | null;
  /** Whether it is proved that feasible points are better than every number, so that there is no optimum. */
  provedUnbounded?: boolean;
  /** Only while batches are streamed: rows of the number of nodes examined, then the optimum's enclosure. */
  trace?: [Bound, Bound, Bound][];
  /** Whether `point` is better than 1e300 in size, while no bound is known. That proves no unboundedness. */
  unbounded?: boolean;
}

/** The range of an expression. With `dual`, the lower end may exceed the upper. */
export interface RangeResult extends Common {
  task: "range";
  /** Encloses the lower end; `null` if the expression is proved to be defined nowhere. */
  lower: Interval | null;
  /** Only while batches are streamed: rows of the number of nodes examined, then the enclosures of both ends. */
  trace?: [Bound, Bound, Bound, Bound, Bound][];
  /** Encloses the upper end; `null` if `lower` is. */
  upper: Interval | null;
}

/** An enclosure of every trajectory of a dynamical system. */
export interface TubeResult extends Common {
  task: "tube";
  /** Encloses every state at every time up to `reached`; left out if no trajectory fits. */
  extent?: Interval[];
  /** Encloses every state at the time `reached`; `null` if no trajectory fits. */
  final: Interval[] | null;
  /** Whether more time may give a better tube: the search was stopped while it tightened one that reaches the end, or has ended only because it had no time limit. */
  improvable?: boolean;
  /** Only with the option `boxes`: inner estimates like `spread`, at single times. */
  inner?: Slice[];
  /** The time up to which the tube is proved. */
  reached: number;
  /** Only with the option `boxes`: each box encloses every state during its time. */
  slices?: Slice[];
  /** An inner estimate at the last time, if a trajectory is proved to fit. For each state, some trajectory is at or below `lo` and some at or above `hi`; `lo` may exceed `hi`. */
  spread?: Interval[];
  /** They enclose every time at which a trajectory changes its branch. */
  switches?: Interval[];
}

/** The rows of a record that no behaviour of the model explains. */
export interface MonitorResult extends Common {
  task: "monitor";
  /** For each alarm, the shortest window that proves it. */
  alarmWindows: number[];
  /** The rows at which a fault is proved, counted from 1 after the header. */
  alarms: number[];
  /** Only with `outliers`: the names of the measured columns. */
  columns?: string[];
  /** Only with `outliers`: encloses the states at the last row examined. */
  final?: Interval[];
  /** Only with `outliers`: the rows that are proved false, counted from 1, in order. */
  outliers?: number[];
  /** The number of rows examined. */
  rows: number;
  /** Only with the option `boxes`: one for each row examined. */
  samples?: Sample[];
  /** The number of rows in the data, if it is known. A search that was stopped has examined fewer. */
  totalRows?: number;
}

/** The domain after contraction. */
export interface NarrowResult extends Common {
  task: "narrow";
  /** Encloses every solution; `null` if there is proved to be none. */
  hull: Interval[] | null;
  /** What is proved of each unknown `set`, by its name. Only if boxes were asked for, and there is a `hull`. */
  sets?: {
    [k: string]: UnknownSet;
  };
}

/** The trade-off between several costs. The Pareto front lies between two staircases. */
export interface FrontResult extends Common {
  task: "front";
  /** Feasible designs, from the best in the first cost on. None is as good as another in every cost. */
  attained: Design[];
  /** Every feasible point is no better than one of these vectors in any cost. Empty if no point is feasible. */
  bound: Bound[][];
  /** The text of each cost. */
  costs: string[];
  /** The distance between the staircases: each vector of `bound`, made worse by this much in each cost, is attained. */
  gap: Bound[];
  /** Whether less or more is better. */
  sense: Direction;
}

/** A double; JSON has no infinities, so they are spelt out. */
export type Bound = number | ("inf" | "-inf");

/** The boxes of a paving. Together they cover the set, and no two overlap. */
export interface Boxes {
  /** Undecided. */
  boundary: Interval[][];
  /** Proved to lie in the set. */
  inner: Interval[][];
}

/** Which kind of limit stopped a search. */
export type Cause = "time" | "memory" | "precision" | "method";

/** The numbers of a paving's boxes. */
export interface Count {
  /** The number left undecided. */
  boundary: number;
  /** The number proved to lie in the set. */
  inner: number;
}

/** A step of the staircase that is attained. */
export interface Design {
  /** One finite number for each cost. */
  costs: number[];
  /** Proved to contain a feasible point that is at least as good as `costs` in each. */
  point: Interval[];
}

/** Which way the costs of a front improve. */
export type Direction = "minimize" | "maximize";

/** A state's reading, and its predictions from the row at the start of the window. */
export interface Envelope {
  /** Only with `outliers`: encloses the state, by this row and those before it. */
  estimate?: Interval;
  /** Some prediction is at or below its lower end, and some at or above its upper end. */
  inner: Interval | null;
  /** Encloses every prediction. */
  outer: Interval | null;
  /** The values that the reading allows. Without `outliers`, the formulas of the row narrow them. */
  reading: Interval | null;
}

/** The best point that the search for an inner optimum has found. Other points may be as good, or slightly better. */
export interface InnerPoint {
  /** A side for each, round a point of the inner set. */
  point: Interval[];
  /** The names of the inner variables. */
  variables: string[];
}

/**
 * An interval in a result, `[lo, hi]` in JSON. A box is a list of them, one for each variable.
 *
 * @minItems 2
 * @maxItems 2
 */
export type Interval = [Bound, Bound];

/** A trajectory that is proved to exist, to meet the conditions, and to break a demand. */
export interface Offender {
  /** For each input, pairs of a time and the value that it keeps from then on. */
  inputs?: {
    [k: string]: [number, number][];
  };
  /** Only with the option `boxes`: each box encloses the trajectory during its time. */
  slices?: Slice[];
  /** Encloses the states at that time. */
  state: Interval[];
  /** A time at which the demand does not hold. */
  time: number;
}

/** A box with exactly one solution, or an undecided cluster. */
export interface Root {
  /** One interval for each variable. */
  box: Interval[];
  /** For a unique root, a box around it that contains no other solution. */
  isolation?: Interval[];
  /** Whether the box is proved to contain exactly one solution, which is counted once. A cluster may contain any number. */
  unique: boolean;
}

/** One row, as a picture shows it. */
export interface Sample {
  /** Only with `outliers`: the row as it was read, with a number for each of `columns` unless that is missing. */
  readings?: (number | null)[];
  /** One for each state. */
  states: Envelope[];
  /** The window that proves a fault here, or else the longest that fits; zero before any does. With `outliers`, its window. */
  window: number;
}

/** A box of states, and the time that it speaks of. */
export interface Slice {
  /** One interval for each state. */
  box: Interval[];
  /** An interval of time, or of the steps of a recurrence. */
  time: Interval;
}

/** How far a search got. Its result holds in each case. */
export type Status = "complete" | "limit" | "cancelled";

/** An enclosure of every trajectory of a dynamical system. */
export type Tube = Omit<TubeResult, keyof Common | "task">;

/** The map of an unknown set. */
export interface UnknownSet {
  /** The box in which the set is declared to lie. */
  frame: Interval[];
  /** Closed boxes that hold no point of the set, in any solution. */
  free: Interval[][];
  /** For a picture: the points from which distances are taken, as places in `hull`, if they are plain `var`s. */
  points: number[][];
}

/** The volumes of a paving's boxes. An integer variable's side counts its values. */
export interface Volume {
  /** Of the boundary boxes, rounded up. */
  boundary: Bound;
  /** Of the inner boxes, rounded down. */
  inner: Bound;
  /** Of both together, rounded up: the set's volume lies between `inner` and this. */
  outer: Bound;
}
