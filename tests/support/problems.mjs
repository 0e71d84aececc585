// A problem with a known answer, for tests of the shells.

import assert from "node:assert/strict";

export const RING = `# A ring
var x, y in [-3, 3]
slider r = 2 in [1, 4]
precision 0.02
1 <= x^2 + y^2 <= r
`;

/** Options with which the ring takes days. */
export const ENDLESS = { precision: 1e-13 };

export function assertRingArea({ volume }, r = 2) {
  const area = Math.PI * (r - 1);
  assert.ok(volume.inner <= area && area <= volume.outer, JSON.stringify(volume));
}
