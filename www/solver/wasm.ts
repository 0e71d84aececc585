// The embedded wasm module, compiled once and shared by all workers.

/** Set by scripts/bundle.mjs: gzip in base64, which a server's own compression brings back to the size of the gzip. */
declare const WASM_GZIP_BASE64: string;

// (module (func (result v128) (i8x16.splat (i32.const 0))))
const SIMD_PROBE = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15,
  11,
];

const UNSUPPORTED =
  "Boxwise needs WebAssembly with SIMD: Chrome 91, Firefox 113, Safari 16.4, Node 20.16, or a later version.";

/** Whether the solver can run here. If not, every call rejects with a message that says what is needed. */
export function supported(): boolean {
  const hasParts = typeof WebAssembly === "object" && typeof DecompressionStream === "function";
  return hasParts && WebAssembly.validate(Uint8Array.from(SIMD_PROBE));
}

export async function compile(): Promise<WebAssembly.Module> {
  if (!supported()) throw new Error(UNSUPPORTED);
  const text = atob(WASM_GZIP_BASE64);
  const packed = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) packed[index] = text.charCodeAt(index);
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}
