// Solves one file a few times in wasm and prints the figures as JSON. Usage: node wasm-process.mjs FILE OPTIONS

import { solve } from "../dist/boxwise.js";
import { load } from "../tests/support/project.mjs";
import { LONG, REPEATS } from "./measure.mjs";

const { text, files } = load(process.argv[2]);
const options = { ...JSON.parse(process.argv[3]), files };

async function timed() {
  const start = performance.now();
  const result = await solve(text, options);
  return { result, seconds: (performance.now() - start) / 1000 };
}

const { result, seconds: cold } = await timed();
const megabytes = process.resourceUsage().maxRSS / 1024;
let seconds = cold;
for (let repeat = 0; repeat < REPEATS && cold < LONG; repeat++)
  seconds = Math.min(seconds, (await timed()).seconds);
console.log(JSON.stringify({ result, seconds, cold, megabytes }));
