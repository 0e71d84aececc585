// The JavaScript module, built as dist/boxwise.js. All solving happens in workers.

import { defined, jobOf, sourceOf } from "./job.ts";
import { Pool } from "./pool.ts";
import { PooledSearch } from "./search.ts";
import type {
  Options,
  Outline,
  Problem,
  ReadOptions,
  RenderOptions,
  Result,
  Search,
  Verdict,
  VerifyOptions,
} from "./types.ts";
import { verifyIn } from "./verify.ts";
import { compile } from "./wasm.ts";

export type * from "./types.ts";
export { supported } from "./wasm.ts";

let shared: Promise<Pool> | undefined;

function pool(): Promise<Pool> {
  return (shared ??= compile().then((program) => new Pool(program)));
}

/** Solves a problem off the calling thread. Bad input rejects with a `ProblemError`. */
export async function solve(problem: Problem, options: Options = {}): Promise<Result> {
  const search = start(problem, options);
  try {
    return await search.result;
  } finally {
    search.close();
  }
}

/** Like `solve`, but a search that stops early is kept until `close`, so that it can go on. */
export function start(problem: Problem, options: Options = {}): Search {
  return new PooledSearch(pool(), problem, options);
}

/** Checks a result with the independent checker, off the calling thread. A paving needs its `boxes`. */
export function verify(
  problem: Problem,
  result: Result,
  options: VerifyOptions = {},
): Promise<Verdict> {
  return verifyIn(pool(), problem, result, options);
}

/** Reads a problem without solving it. It does not wait for running searches to end. */
export async function describe(problem: Problem, options: ReadOptions = {}): Promise<Outline> {
  const job = jobOf(problem, options);
  return JSON.parse(await (await pool()).borrow((thread) => thread.ask("describe", job)));
}

/** The problem as `.bw` text, as problem JSON, or typeset with one `<math>` for each statement. */
export async function convert(
  problem: Problem,
  to: "json" | "bw" | "mathml",
  options: ReadOptions = {},
): Promise<string> {
  const source = sourceOf(problem, options);
  return (await pool()).borrow((thread) => thread.ask("convert", { source, to }));
}

/**
 * A cost, or the left side less the right side of a lone equation or of a claim's last comparison, at points that follow
 * each other. This is plain floating point for drawing, and proves nothing. It is NaN where there is no value.
 */
export async function sample(
  problem: Problem,
  points: ArrayLike<number>,
  options: ReadOptions = {},
): Promise<Float64Array> {
  const request = { ...jobOf(problem, options), points: Float64Array.from(points) };
  return (await pool()).borrow((thread) => thread.ask("sample", request));
}

/** When each row of a monitor's data was recorded, as the file writes it; empty if no column tells. */
export async function timestamps(problem: Problem, options: ReadOptions = {}): Promise<string[]> {
  const job = jobOf(problem, options);
  return (await pool()).borrow((thread) => thread.ask("timestamps", job));
}

/** A picture or a table of a result. Pavings and tubes must have been solved with `boxes`. */
export async function render(
  result: Result,
  format: "svg" | "csv",
  { outline, whole, ...figure }: RenderOptions = {},
): Promise<string> {
  const request = {
    result: JSON.stringify(result),
    format,
    figure: defined(figure),
    outline: outline && JSON.stringify(outline),
    whole: whole && JSON.stringify(whole),
  };
  return (await pool()).borrow((thread) => thread.ask("render", request));
}
