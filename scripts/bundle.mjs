// Packs the wasm module, its worker and www/solver into the one file dist/boxwise.js.
// Usage: node scripts/bundle.mjs FOLDER, the folder holding wasm-bindgen's output.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const bindings = resolve(process.argv[2]);
const common = { bundle: true, minify: true, target: "es2022" };

const worker = await build({
  ...common,
  entryPoints: ["www/solver/worker.js"],
  format: "iife",
  alias: { "boxwise-bindings": `${bindings}/boxwise.js` },
  write: false,
});

const wasm = gzipSync(readFileSync(`${bindings}/boxwise_bg.wasm`), { level: 9, memLevel: 9 });

await build({
  ...common,
  entryPoints: ["www/solver/index.ts"],
  format: "esm",
  outfile: "dist/boxwise.js",
  banner: { js: "/*! Boxwise, MIT OR Apache-2.0 */" },
  define: {
    WORKER_SCRIPT: JSON.stringify(worker.outputFiles[0].text),
    WASM_GZIP_BASE64: JSON.stringify(wasm.toString("base64")),
  },
});
