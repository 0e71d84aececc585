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

/** Here and below, `result` is result JSON. */
export interface Report {
  fraction: number;
  result: string;
}

export interface Stepped {
  done: boolean;
  batches: Batch[];
  canLend: boolean;
  /** All that is left to do is lent. */
  waiting: boolean;
  report?: Report;
  part?: Part;
}

/** Work that a leader lends, or what a helper has made of it. */
export type Parcel = Float64Array;

export interface Helped {
  batches: Batch[];
  repayment?: Parcel;
}

/** What a search has proved. */
export interface Part {
  result: string;
  boxes?: [inner: Float64Array, boundary: Float64Array];
}

/** For each request, what it carries and what answers it. */
export interface Exchanges {
  open: [Job & { id: number }, void];
  step: [{ id: number; milliseconds: number; report: boolean }, Stepped];
  /** The leader takes a repayment, and with `members` makes a loan if it can. */
  exchange: [{ id: number; repayment?: Parcel; members?: number }, Parcel | undefined];
  help: [{ id: number; loan?: Parcel; milliseconds: number }, Helped];
  finish: [{ id: number; outOfTime: boolean }, Part];
  close: [{ id: number }, void];
  sample: [Job & { points: Float64Array }, Float64Array];
  timestamps: [Job, string[]];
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
