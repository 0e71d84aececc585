// Solves one file a few times in wasm and prints the figures as JSON. Usage: node wasm-process.mjs FILE OPTIONS

import { describe, solve } from "../dist/boxwise.js";
import { load } from "../tests/support/project.mjs";
import { LONG, REPEATS } from "./measure.mjs";

const TRIVIAL = "var x in [0, 1]\nx <= 1";
const { text, files } = load(process.argv[2]);
const options = { ...JSON.parse(process.argv[3]), files };

async function timed() {
  const start = performance.now();
  const result = await solve(text, options);
  return { result, seconds: (performance.now() - start) / 1000 };
}

const start = performance.now();
await describe(TRIVIAL);
const startUp = (performance.now() - start) / 1000;

const { result, seconds: first } = await timed();
const megabytes = process.resourceUsage().maxRSS / 1024;
let seconds = first;
// The engine optimises the code during the first call, so even a fairly long one is repeated.
for (let repeat = 0; repeat < REPEATS && seconds < (repeat === 0 ? 3 * LONG : LONG); repeat++) {
  seconds = Math.min(seconds, (await timed()).seconds);
}
console.log(JSON.stringify({ result, seconds, cold: startUp + first, megabytes }));
