// The worker's start: waits for the compiled module, then hands its port to Rust (src/wasm).

import { initSync, reportPanics, serve } from "boxwise-bindings";

const port = globalThis.process?.getBuiltinModule?.("node:worker_threads").parentPort ?? globalThis;
port.onmessage = ({ data: module }) => {
  initSync({ module });
  reportPanics(port);
  serve(port);
};
