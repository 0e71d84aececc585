// Packs the wasm module, its worker and www/solver into the one file dist/boxwise.js.
// Usage: node scripts/bundle.mjs FOLDER, the folder holding wasm-bindgen's output.

import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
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

// A quarter smaller than gzip, which is all that a browser or a static host can be relied on for.
const packing = ["--stdout", "--check=crc32", "--lzma2=preset=9e,dict=4MiB,lc=4,pb=0"];
const wasm = execFileSync("xz", [...packing, `${bindings}/boxwise_bg.wasm`], {
  maxBuffer: Infinity,
});

await build({
  ...common,
  entryPoints: ["www/solver/index.ts"],
  format: "esm",
  outfile: "dist/boxwise.js",
  banner: { js: "/*! Boxwise, MIT OR Apache-2.0 */" },
  define: {
    WORKER_SCRIPT: JSON.stringify(worker.outputFiles[0].text),
    WASM_XZ_BASE64: JSON.stringify(wasm.toString("base64")),
  },
});
