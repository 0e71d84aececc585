// The embedded wasm module, compiled once and shared by all workers.

import { XzReadableStream } from "xz-decompress";
import { completed } from "./bodies.ts";

/** Set by scripts/pack-solver.mjs. A server's own compression takes back what base64 adds. */
declare const WASM_XZ_BASE64: string;
/** On the site the embedded module is a starter, and this script holds the functions that it lacks. */
declare const REST_ADDRESS: string | null;

export interface Program {
  module: WebAssembly.Module;
  /** Only a starter has this. It traps on calling a function that it lacks. */
  whole?: () => Promise<Program>;
}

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

export async function compile(): Promise<Program> {
  if (!supported()) throw new Error(UNSUPPORTED);
  const bytes = await unpack(WASM_XZ_BASE64);
  const module = await WebAssembly.compile(bytes);
  return REST_ADDRESS === null ? { module } : { module, whole: loader(bytes, REST_ADDRESS) };
}

/** Gives a function that fetches the rest once, and again only after a failure. */
function loader(starter: Uint8Array, address: string): () => Promise<Program> {
  let loading: Promise<Program> | undefined;
  let failures = 0;
  const load = async (): Promise<Program> => {
    // A browser remembers that an import has failed, by its address.
    const rest = await import(failures > 0 ? `${address}?${failures}` : address);
    return { module: await WebAssembly.compile(completed(starter, await unpack(rest.default))) };
  };
  return () =>
    (loading ??= load().catch((cause) => {
      failures++;
      loading = undefined;
      throw new Error("a part of the solver did not arrive: check the connection, and run again", {
        cause,
      });
    }));
}

async function unpack(base64: string): Promise<Uint8Array<ArrayBuffer>> {
  const text = atob(base64);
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
  return new Uint8Array(await new Response(unpacked).arrayBuffer());
}
