// The worker's start: waits for the compiled module, then hands its requests to Rust (src/wasm).
//
// A starter (wasm.ts) may trap in the middle of a request. The module is deterministic, and learns of the world only
// through requests and the clock, so a journal of both brings another worker to the state before that request.

import { initSync, reportPanics, serve } from "boxwise-bindings";

const port = globalThis.process?.getBuiltinModule?.("node:worker_threads").parentPort ?? globalThis;
const now = performance.now.bind(performance);

/** What Rust takes for the port. */
const inner = { onmessage: null, postMessage: null };
const reply = (message, transfers) => port.postMessage(message, transfers);

function replay({ requests, times }) {
  let next = 0;
  performance.now = () => times[next++];
  inner.postMessage = () => {};
  for (const data of requests) inner.onmessage({ data });
  performance.now = now;
}

function answerAsStarter() {
  const journal = { requests: [], times: [] };
  performance.now = () => journal.times[journal.times.push(now()) - 1];
  return (event) => {
    try {
      inner.onmessage(event);
      journal.requests.push(event.data);
    } catch {
      port.onmessage = () => {};
      reply({ stuck: journal });
    }
  };
}

function answer(event) {
  try {
    inner.onmessage(event);
  } catch (trap) {
    // On the port, and not as the worker's error event, which could overtake a panic's own message.
    console.error(trap);
    reply({ crash: String(trap) });
  }
}

port.onmessage = ({ data: { module, isStarter, journal } }) => {
  initSync({ module });
  reportPanics(inner);
  serve(inner);
  if (journal) replay(journal);
  inner.postMessage = reply;
  port.onmessage = isStarter ? answerAsStarter() : answer;
};
