// The problem that every package must solve.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { filesUnder } from "../support/project.mjs";

export const AIRCRAFT = readFileSync(filesUnder("www/examples", /\baircraft\.bw$/)[0], "utf8");
/** Coarse, as the packages are built without optimisation. */
export const PRECISION = 0.02;

export function assertAircraftSolved({ status, volume: { inner, boundary } }) {
  assert.equal(status, "complete");
  assert.ok(
    0.4 < inner && inner < 0.6228 && inner + boundary > 0.6219 && boundary < 0.3,
    `${inner} + ${boundary}`,
  );
}
