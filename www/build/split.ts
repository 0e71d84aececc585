// Divides the wasm module into a starter, with the functions that some problems are seen to call, and the rest.

import {
  completed,
  concatenated,
  isStub,
  mapBodies,
  packBodies,
  readNumber,
  STUB,
} from "../solver/bodies.ts";
import { jobOf } from "../solver/job.ts";
import type { Exchanges, Stepped } from "../solver/protocol.ts";

/** wasm-bindgen's module. */
interface Bindings {
  initSync(options: { module: Uint8Array }): { memory: WebAssembly.Memory };
  reportPanics(port: object): void;
  serve(port: object): void;
}

type Ask = <Kind extends keyof Exchanges>(
  kind: Kind,
  request: Exchanges[Kind][0],
) => Exchanges[Kind][1];

const [I32_CONST, I32_STORE8] = [0x41, 0x3a];
/** The rehearsal's clock moves this far at each reading, so that every build gives the same starter. */
const TICK_MS = 0.25;

/** Has the function set the byte at its own index. The lowest addresses are the far end of the stack, and unused. */
function marking(body: Uint8Array, index: number): Uint8Array {
  const [groups, first] = readNumber(body, 0);
  let code = first;
  // A group of locals is a count, and a type of one byte.
  for (let group = 0; group < groups; group++) code = readNumber(body, code)[1] + 1;
  const address = [128 | (index & 127), 128 | ((index >> 7) & 127), index >> 14];
  const mark = [I32_CONST, ...address, I32_CONST, 1, I32_STORE8, 0, 0];
  return concatenated([body.subarray(0, code), mark, body.subarray(code)]);
}

/** Asks what the page asks to show a problem, on one worker and on two. */
function rehearse(ask: Ask, text: string): void {
  const job = jobOf(text, { sliders: {}, threads: 2, timeout: 10, onBatch() {} });
  ask("describe", job);
  ask("convert", { source: job.source, to: "mathml" });
  const [id, helper] = [1, 2];
  for (const isHelped of [false, true]) {
    ask("open", { ...job, id });
    ask("open", { ...job, id: helper });
    ask("finish", { id, outOfTime: true });
    let stepped: Stepped;
    let repayment: Float64Array | undefined;
    do {
      stepped = ask("step", { id, milliseconds: 3, report: true });
      if (!isHelped) continue;
      const loan = ask("exchange", { id, repayment, members: 2 });
      ({ repayment } = ask("help", { id: helper, loan, milliseconds: 3 }));
    } while (!stepped.done);
    ask("finish", { id, outOfTime: false });
    ask("close", { id });
    ask("close", { id: helper });
  }
}

/** For each function, whether these problems call it. */
function profile(wasm: Uint8Array, bindings: Bindings, texts: string[]): Uint8Array {
  const { memory } = bindings.initSync({ module: mapBodies(wasm, marking) });
  let reply: { answer?: unknown } = {};
  const port = {
    onmessage: null as ((event: { data: object }) => void) | null,
    postMessage: (sent: object) => (reply = sent),
  };
  bindings.reportPanics(port);
  bindings.serve(port);
  const ask: Ask = (kind, request) => {
    port.onmessage?.({ data: { [kind]: request } });
    if (!("answer" in reply)) throw new Error(`the rehearsal failed: ${JSON.stringify(reply)}`);
    return reply.answer as never;
  };
  const { now } = performance;
  let time = 0;
  performance.now = () => (time += TICK_MS);
  for (const text of texts) rehearse(ask, text);
  performance.now = now;
  return new Uint8Array(memory.buffer);
}

export function split(
  wasm: Uint8Array,
  bindings: Bindings,
  texts: string[],
): { starter: Uint8Array; rest: Uint8Array } {
  const isCalled = profile(wasm, bindings, texts);
  const others: Uint8Array[] = [];
  const starter = mapBodies(wasm, (body, index) => {
    if (isCalled[index] && !isStub(body)) return body;
    others.push(body);
    return STUB;
  });
  const rest = packBodies(others);
  if (Buffer.compare(completed(starter, rest), wasm) !== 0)
    throw new Error("the starter and the rest do not make the module");
  return { starter, rest };
}
