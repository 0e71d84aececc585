// Every test problem, or without the suite every gallery entry, in wasm on one worker and natively on one thread.

import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ROOT, filesUnder } from "../tests/support/project.mjs";
import { SUITE, inSuite, native, wasm } from "./measure.mjs";
import { atMost, duration, figure, geometricMean, heading, row, times } from "./report.mjs";

/** In seconds, for wasm; 5 elsewhere. */
const TARGETS = {
  paving: 1,
  quantified: 1,
  truth: 1,
  minimax: 1,
  tubes: 1,
  roots: 10,
  optimum: 10,
  pitfalls: 10,
  ties: 1,
  reach: 10,
  robots: 10,
};
/** Below this many seconds, a ratio measures the messages to the worker more than the solver. */
const COMPARABLE = 0.01;

export function cases(wanted) {
  timeAll([join(SUITE, "cases"), join(ROOT, "www/examples")].find(existsSync), wanted, 256);
}

/** The suite's larger problems: theorems, tubes and robots. */
export function goals(wanted) {
  const isTimed = (name) => dirname(name) in TARGETS && wanted(name);
  // With a time limit, a tube would go on tightening until it is reached.
  timeAll(inSuite("goals"), isTimed, 500, { timeout: undefined });
}

function timeAll(folder, wanted, megabytes, options = {}) {
  const solvable = (path) =>
    wanted(relative(folder, path)) && !/expect error/.test(readFileSync(path, "utf8"));
  const ratios = [];
  console.log(
    "Memory is the peak of the whole process, Node included. Bold figures miss their targets.\n",
  );
  heading("case", "wasm s", "first call s", "native s", "wasm / native", "wasm MB", "native MB");
  for (const path of filesUnder(folder, /\.(bw|miso)$/).filter(solvable)) {
    const name = relative(folder, path);
    const [inWasm, natively] = [wasm(path, options), native(path, options)];
    const ratio = inWasm.seconds / natively.seconds;
    const comparable = natively.seconds >= COMPARABLE;
    if (comparable) ratios.push(ratio);
    row(
      name,
      duration(inWasm, TARGETS[dirname(name)] ?? 5),
      figure(inWasm.cold),
      duration(natively, 10),
      comparable ? atMost(ratio, 1.5) : "",
      atMost(inWasm.megabytes, megabytes),
      atMost(natively.megabytes, 512),
    );
  }
  if (ratios.length === 0) return;
  console.log(
    `\nwasm takes ${times(geometricMean(ratios))} the native time (geometric mean of ${ratios.length} cases).`,
  );
}
