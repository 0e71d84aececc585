// The messages between the calling thread and a worker; src/wasm/message.rs is the other end.

import type { Batch, RenderOptions } from "./types.ts";

export interface Source {
  content: string | Uint8Array;
  name?: string;
  files: { name: string; bytes: Uint8Array }[];
}

/** A problem with the options that Rust reads. */
export interface Job {
  source: Source;
  options: object;
}

/** Where a search was divided among workers, and into how many shares. */
export interface Division {
  position: number;
  count: number;
}

export type Role =
  { leader: { count: number } } | { follower: { division: Division; index: number } };

/** Here and below, `result` is result JSON. */
export interface Report {
  fraction: number;
  result: string;
}

export interface Stepped {
  done: boolean;
  batches: Batch[];
  division?: Division;
  report?: Report;
  part?: Part;
}

/** What one share has proved. */
export interface Part {
  result: string;
  /** It has not yet reached the division, so it covers the whole problem. */
  behind: boolean;
  boxes?: [inner: Float64Array, boundary: Float64Array];
}

/** For each request, what it carries and what answers it. */
export interface Exchanges {
  open: [Job & { id: number; role: Role }, void];
  step: [{ id: number; milliseconds: number; report: boolean }, Stepped];
  finish: [{ id: number; outOfTime: boolean }, Part];
  close: [{ id: number }, void];
  sample: [Job & { points: Float64Array }, Float64Array];
  timestamps: [Job, string[]];
  merge: [{ results: string[] }, string];
  describe: [Job, string];
  verify: [{ source: Source; result: string; seconds?: number }, string];
  convert: [{ source: Source; to: string }, string];
  render: [
    { result: string; format: string; figure: RenderOptions; outline?: string; whole?: string },
    string,
  ];
}

/** All that a worker's state follows from: the requests that it has answered, and what the clock said meanwhile. */
export interface Journal {
  requests: object[];
  times: number[];
}

/** A worker's first message. A starter keeps a journal, and the worker that takes over from it goes through that. */
export interface Start {
  module: WebAssembly.Module;
  isStarter: boolean;
  journal?: Journal;
}

export type Reply =
  | { stuck: Journal }
  | { answer: unknown; memory: number }
  | { refusal: { message: string; place?: object } }
  | { crash: string };
