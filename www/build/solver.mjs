// The solver as the site loads it: a starter for the first picture, and the rest, which follows at once.

import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { BINDINGS, packedLiteral, packSolver, WASM } from "../../scripts/pack-solver.mjs";
import { importBundled, shortHash, WWW } from "./bundle.mjs";

/** The starter holds what these call: the problem that the page opens with, and the plainest of its kind. */
const OPENERS = ["control/aircraft", "first-steps/region"];

const file = (kind, text) => ({ name: `solver-${kind}-${shortHash(text)}.js`, text });

export async function solverFiles() {
  const { split } = await importBundled("build/split.ts");
  const texts = OPENERS.map((id) => readFile(join(WWW, "examples", `${id}.bw`), "utf8"));
  const bindings = await import(pathToFileURL(BINDINGS));
  const parts = split(await readFile(WASM), bindings, await Promise.all(texts));
  const rest = file("rest", `export default ${packedLiteral(parts.rest)};`);
  return { rest, starter: file("starter", await packSolver(parts.starter, `./${rest.name}`)) };
}
