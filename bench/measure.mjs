// One problem, timed natively or in wasm. Each runs in a process of its own, so that peak memory is its own too.

import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { CLI, ROOT, filesUnder, run } from "../tests/support/project.mjs";
import { Unavailable } from "./report.mjs";

/** In seconds: past every target. */
const TIMEOUT = 12;
export const REPEATS = 3;
/** A run this long, in seconds, is not repeated. */
export const LONG = 0.7;

export const SCRATCH = mkdtempSync(join(tmpdir(), "boxwise-bench-"));
process.on("exit", () => rmSync(SCRATCH, { recursive: true }));

/** The folder of test problems, which is not part of the project. */
export const SUITE = resolve(process.env.BOXWISE_SUITE ?? join(ROOT, "../shared"));

export const inGallery = (name) => filesUnder("www/examples", new RegExp(`/${name}\\.bw$`))[0];

export function inSuite(path) {
  const found = join(SUITE, path);
  if (!existsSync(found))
    throw new Unavailable(`set BOXWISE_SUITE to the folder that holds ${path}`);
  return found;
}

export const quickest = (runs) => runs.reduce((a, b) => (b.seconds < a.seconds ? b : a));

/** The quickest of a few runs. */
export function best(once) {
  const runs = [once()];
  while (runs.length < REPEATS && runs[0].seconds < LONG) runs.push(once());
  return quickest(runs);
}

/** `seconds` is the solving alone, as the result reports it. */
export function native(path, options = {}) {
  const flags = Object.entries({ threads: 1, timeout: TIMEOUT, ...options })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `--${name}=${value}`);
  const usage = join(SCRATCH, "usage");
  return best(() => {
    const command = ["-q", "-f", "%M", "-o", usage, CLI, "solve", path, "--json", ...flags];
    const result = JSON.parse(run("time", command, { statuses: [0, 3] }));
    return {
      result,
      seconds: result.seconds,
      megabytes: Number(readFileSync(usage, "utf8")) / 1024,
    };
  });
}

/** `seconds` runs from the call to its result; `cold` is the first call, which also compiles the module. */
export function wasm(path, options = {}) {
  const all = JSON.stringify({ threads: 1, timeout: TIMEOUT, ...options });
  return JSON.parse(
    run(process.execPath, [join(import.meta.dirname, "wasm-process.mjs"), path, all]),
  );
}
