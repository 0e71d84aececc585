// From what a caller passes to what a worker is sent.

import type { Job, Source } from "./protocol.ts";
import type { Options, Problem, ReadOptions, RunOptions } from "./types.ts";

/** Boxes take several times more room as a result's arrays than in the search that keeps them. */
const MEGABYTES_WITH_BOXES = 128;
/** A worker's whole address space is 4 GB, and a list needs room to grow. */
const MOST_MEGABYTES = 1024;
const MOST_THREADS = 64;

type Bytes = ArrayBuffer | ArrayBufferView;

const isBytes = (value: unknown): value is Bytes =>
  value instanceof ArrayBuffer || ArrayBuffer.isView(value);

function bytesOf(content: Bytes | string, what: string): Uint8Array {
  if (typeof content === "string") return new TextEncoder().encode(content);
  if (!isBytes(content)) throw new TypeError(`${what} must be a string or bytes`);
  if (content instanceof ArrayBuffer) return new Uint8Array(content);
  return new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
}

export function sourceOf(problem: Problem, { name, files = {} }: ReadOptions): Source {
  let content: Source["content"];
  if (typeof problem === "string") content = problem;
  else if (isBytes(problem)) content = bytesOf(problem, "the problem");
  else if (typeof problem === "object" && problem) content = JSON.stringify(problem);
  else throw new TypeError("the problem must be a string, bytes or a problem JSON object");
  const file = ([name, content]: [string, Bytes | string]) => ({
    name,
    bytes: bytesOf(content, `the file ${name}`),
  });
  return { content, name, files: Object.entries(files).map(file) };
}

/** Rust takes a missing field for its default, and refuses an undefined one. */
export function defined<Fields extends object>(fields: Fields): Fields {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Fields;
}

export function jobOf(problem: Problem, options: Options): Job {
  const { memory = options.boxes ? MEGABYTES_WITH_BOXES : undefined, onBatch } = options;
  checkOption("memory", memory, (value) => value > 0, "a positive number of megabytes");
  const forRust = {
    ...options,
    ...{ files: undefined, signal: undefined, onBatch: undefined, onProgress: undefined },
    memory: memory && Math.ceil(Math.min(memory, MOST_MEGABYTES) * 2 ** 20),
    stream: Boolean(onBatch),
    hasTimeLimit: options.tighten ?? options.timeout !== undefined,
  };
  return { source: sourceOf(problem, options), options: defined(forRust) };
}

export function threadCount({ threads }: Options, cores: number): number {
  checkOption("threads", threads, (value) => Number.isInteger(value) && value > 0, "1 or more");
  return Math.min(threads ?? cores, MOST_THREADS);
}

/** In milliseconds. */
export function timeLimit({ timeout }: RunOptions): number {
  checkOption("timeout", timeout, (value) => value >= 0, "a number of seconds");
  return 1000 * (timeout ?? Infinity);
}

export function checkOption(
  name: string,
  value: unknown,
  isValid: (value: number) => boolean,
  wanted: string,
): void {
  if (value !== undefined && !(typeof value === "number" && isValid(value))) {
    throw new RangeError(`\`${name}\` must be ${wanted}, not ${String(value)}`);
  }
}
