// Packs a wasm module, its worker and www/solver into one ES module.

import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { build } from "esbuild";

const ROOT = resolve(import.meta.dirname, "..");
/** What wasm-bindgen has written. */
export const BINDINGS = resolve(ROOT, "target/bindings/boxwise.js");
export const WASM = resolve(ROOT, "target/bindings/boxwise_bg.wasm");

async function bundled(options) {
  const common = { absWorkingDir: ROOT, bundle: true, minify: true, target: "es2022" };
  return (await build({ ...common, ...options, write: false })).outputFiles[0].text;
}

/** A string literal. xz is a quarter smaller than gzip, which is all that a browser or a static host can be relied on for. */
export function packedLiteral(bytes) {
  const flags = ["--stdout", "--check=crc32", "--lzma2=preset=9e,dict=4MiB,lc=4,pb=0"];
  const packed = execFileSync("xz", flags, { input: bytes, maxBuffer: Infinity });
  return JSON.stringify(packed.toString("base64"));
}

/** The module's text. With the address of the rest, `wasm` is a starter. */
export async function packSolver(wasm, restAddress = null) {
  const worker = await bundled({
    entryPoints: ["www/solver/worker.js"],
    format: "iife",
    alias: { "boxwise-bindings": BINDINGS },
  });
  return bundled({
    entryPoints: ["www/solver/index.ts"],
    format: "esm",
    banner: { js: "/*! Boxwise, MIT OR Apache-2.0 */" },
    define: {
      WORKER_SCRIPT: JSON.stringify(worker),
      WASM_XZ_BASE64: packedLiteral(wasm),
      REST_ADDRESS: JSON.stringify(restAddress),
    },
  });
}
