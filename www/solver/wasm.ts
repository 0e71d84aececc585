// The embedded wasm module, compiled once and shared by all workers.

import { XzReadableStream } from "xz-decompress";

/** Set by scripts/bundle.mjs. A server's own compression takes back what base64 adds. */
declare const WASM_XZ_BASE64: string;

/** Unpacking lets the page have a turn this often. */
const TURN_MS = 20;

// (module (func (result v128) (i8x16.splat (i32.const 0))))
const SIMD_PROBE = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15,
  11,
];

const UNSUPPORTED =
  "Boxwise needs WebAssembly with SIMD: Chrome 91, Firefox 113, Safari 16.4, Node 20.16, or a later version.";

/** Whether the solver can run here. If not, every call rejects with a message that says what is needed. */
export function supported(): boolean {
  return typeof WebAssembly === "object" && WebAssembly.validate(Uint8Array.from(SIMD_PROBE));
}

export async function compile(): Promise<WebAssembly.Module> {
  if (!supported()) throw new Error(UNSUPPORTED);
  const text = atob(WASM_XZ_BASE64);
  const packed = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) packed[index] = text.charCodeAt(index);
  let since = performance.now();
  const takingTurns = new TransformStream<Uint8Array, Uint8Array>({
    async transform(chunk, output) {
      output.enqueue(chunk);
      if (performance.now() - since < TURN_MS) return;
      await new Promise((resume) => setTimeout(resume));
      since = performance.now();
    },
  });
  const unpacked = new XzReadableStream(new Blob([packed]).stream()).pipeThrough(takingTurns);
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}
