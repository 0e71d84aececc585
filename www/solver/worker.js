// The worker's start: waits for the compiled module, then hands its port to Rust (src/wasm).

import { initSync, reportPanics, serve } from "boxwise-bindings";

const port = globalThis.process?.getBuiltinModule?.("node:worker_threads").parentPort ?? globalThis;
port.onmessage = ({ data: module }) => {
  initSync({ module });
  reportPanics(port);
  serve(port);
  const answer = port.onmessage;
  port.onmessage = (event) => {
    try {
      answer(event);
    } catch (trap) {
      // On the port, and not as the worker's error event, which could overtake a panic's own message.
      console.error(trap);
      port.postMessage({ crash: String(trap) });
    }
  };
};
