// Writes the whole solver as the one file dist/boxwise.js.

import { mkdir, readFile, writeFile } from "node:fs/promises";
import { packSolver, WASM } from "./pack-solver.mjs";

await mkdir("dist", { recursive: true });
await writeFile("dist/boxwise.js", await packSolver(await readFile(WASM)));
