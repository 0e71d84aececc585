// Measures Boxwise, beside its peers where they are at hand, and prints Markdown.
// Usage: ./build.sh bench [SECTION[/CASE]], both matched as parts of names.
// BOXWISE_SUITE names the folder of test problems; peers.mjs says how to name the peers.

import { cpus } from "node:os";
import { cases, goals } from "./cases.mjs";
import { page, stopping } from "./response.mjs";
import { capd, codac, ibex } from "./peers.mjs";
import { Unavailable } from "./report.mjs";
import { precision, size, threads } from "./scaling.mjs";
import { verify } from "./verify.mjs";

const SECTIONS = {
  cases,
  goals,
  codac,
  ibex,
  capd,
  threads,
  precision,
  size,
  stopping,
  page,
  verify,
};

const [section = "", ...rest] = (process.argv[2] ?? "").split("/");
const wanted = (name) => name.includes(rest.join("/"));
const chosen = Object.entries(SECTIONS).filter(([name]) => name.includes(section));
if (chosen.length === 0) {
  console.error(
    `no section is called "${section}"; there are: ${Object.keys(SECTIONS).join(", ")}`,
  );
  process.exit(2);
}

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`);
for (const [name, measure] of chosen) {
  console.log(`\n## ${name}\n`);
  const start = performance.now();
  try {
    await measure(wanted);
  } catch (error) {
    console.log(`${error instanceof Unavailable ? "Not measured" : "Failed"}: ${error.message}`);
    if (!(error instanceof Unavailable)) process.exitCode = 1;
  }
  console.error(`== ${name} took ${Math.round((performance.now() - start) / 1000)} s`);
}
