// A paving in three dimensions, gathered into a cube of cells, so that turning it costs the same
// whatever the number of boxes. As in the plane, a cell is inside only if inner boxes fill it.

import type { Vector } from "./camera.ts";
import { clamp } from "./placement.ts";
import type { Box, BoxKind, Cut } from "./protocol.ts";
import { sliceOf } from "./shade.ts";
import { type BoxStore, type Containment, holds, holdsOnce, holdsStrictly } from "./store.ts";

export const CELLS = 144;
/** Room for corner weights past the last cell. */
const SIDE = CELLS + 2;
const STEPS = 64;
const FULL = STEPS ** 3;
const STRIDES = [1, SIDE, SIDE * SIDE];

const [OUTSIDE, UNDECIDED, INSIDE] = [0, 1, 2];

/** The cells on a surface: three coordinates in the unit cube, then a unit normal, for each. */
export type Surface = Float32Array;

export interface Voxels {
  /** Of what is proved inside. */
  inner: Surface;
  /** Of all that is not proved outside. */
  outer: Surface;
}

export function gatherVoxels(store: BoxStore, cut: Cut, bounds: Box): Voxels {
  const visit = (kind: BoxKind, meets: Containment, use: (sides: Int32Array) => void): void => {
    const [slice, sides] = [sliceOf(cut), new Int32Array(6)];
    store.visit(kind, (box, at) => {
      if (!meets(box, at, slice)) return;
      for (let end = 0; end < 6; end++) {
        const [low, high] = bounds[end >> 1];
        const share = (box[at + 2 * cut.axes[end >> 1] + (end & 1)] - low) / (high - low);
        sides[end] = Math.round(clamp(share, 0, 1) * CELLS * STEPS);
      }
      use(sides);
    });
  };
  const [inner, outside] = [new Int32Array(SIDE ** 3), new Int32Array(SIDE ** 3)];
  visit("inner", holdsOnce, (sides) => addCorners(inner, sides));
  visit("outside", holdsStrictly, (sides) => addCorners(outside, sides));
  const states = classify(accumulate(inner), accumulate(outside));
  visit("boundary", holds, (sides) => markFlat(states, sides));
  return { inner: surface(states, INSIDE), outer: surface(states, UNDECIDED) };
}

/** The three-dimensional form of the corner weights in coverage.ts. */
function addCorners(weights: Int32Array, sides: Int32Array): void {
  const weight = (axis: number, tap: number): number => {
    const past = sides[2 * axis + (tap >> 1)] % STEPS;
    return (tap & 1 ? past : STEPS - past) * (tap & 2 ? -1 : 1);
  };
  const offset = (axis: number, tap: number): number =>
    (((sides[2 * axis + (tap >> 1)] / STEPS) | 0) + (tap & 1)) * STRIDES[axis];
  for (let z = 0; z < 4; z++) {
    for (let y = 0; y < 4; y++) {
      const [row, rowWeight] = [offset(2, z) + offset(1, y), weight(2, z) * weight(1, y)];
      for (let x = 0; rowWeight !== 0 && x < 4; x++)
        weights[row + offset(0, x)] += rowWeight * weight(0, x);
    }
  }
}

/** Running sums along each axis. A line's weights add up to zero, so sums may run across lines. */
function accumulate(weights: Int32Array): Int32Array {
  for (const stride of STRIDES) {
    for (let at = stride; at < weights.length; at++) weights[at] += weights[at - stride];
  }
  return weights;
}

function classify(inner: Int32Array, outside: Int32Array): Uint8Array {
  const states = new Uint8Array(SIDE ** 3);
  for (let z = 0; z < CELLS; z++) {
    for (let y = 0; y < CELLS; y++) {
      for (let x = 0, at = (z * SIDE + y) * SIDE; x < CELLS; x++, at++) {
        states[at] = inner[at] >= FULL ? INSIDE : outside[at] >= FULL ? OUTSIDE : UNDECIDED;
      }
    }
  }
  return states;
}

/** An undecided box too thin to leave a gap between its neighbours must show all the same. */
function markFlat(states: Uint8Array, sides: Int32Array): void {
  if (sides[0] !== sides[1] && sides[2] !== sides[3] && sides[4] !== sides[5]) return;
  const [x0, x1, y0, y1, z0, z1] = sides.map((end) => Math.min(CELLS - 1, end / STEPS));
  for (let z = z0; z <= z1; z++) {
    for (let y = y0; y <= y1; y++) {
      const row = (z * SIDE + y) * SIDE;
      states.fill(UNDECIDED, row + x0, row + x1 + 1);
    }
  }
}

/** The cells of at least a state that have a neighbour below it. Padding counts as outside. */
function surface(states: Uint8Array, least: number): Surface {
  const found: number[] = [];
  const filled = (at: number): boolean => at >= 0 && states[at] >= least;
  for (let at = 0; at < states.length; at++) {
    if (states[at] < least) continue;
    const buried =
      filled(at - 1) &&
      filled(at + 1) &&
      filled(at - SIDE) &&
      filled(at + SIDE) &&
      filled(at - SIDE * SIDE) &&
      filled(at + SIDE * SIDE);
    if (buried) continue;
    const cell = STRIDES.map((stride) => ((Math.floor(at / stride) % SIDE) + 0.5) / CELLS - 0.5);
    found.push(...cell, ...normal(filled, at));
  }
  return Float32Array.from(found);
}

const REACH = 3;
/** The cells of a ball around the origin, as x, y, z and the offset in the cube. */
const NEIGHBOURS = Int32Array.from(
  Array.from({ length: (2 * REACH + 1) ** 3 }, (_, index) =>
    [0, 1, 2].map(
      (axis) => (Math.floor(index / (2 * REACH + 1) ** axis) % (2 * REACH + 1)) - REACH,
    ),
  )
    .filter((cell) => Math.hypot(...cell) <= REACH + 0.2)
    .flatMap(([x, y, z]) => [x, y, z, x + SIDE * (y + SIDE * z)]),
);

/**
 * The direction in which the filled cells nearby spread least, up to its sign. Unlike a gradient,
 * it also serves a sheet with nothing on either side.
 */
function normal(filled: (at: number) => boolean, centre: number): Vector {
  let [count, x, y, z, xx, yy, zz, xy, xz, yz] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
  for (let at = 0; at < NEIGHBOURS.length; at += 4) {
    if (!filled(centre + NEIGHBOURS[at + 3])) continue;
    const [a, b, c] = [NEIGHBOURS[at], NEIGHBOURS[at + 1], NEIGHBOURS[at + 2]];
    count++;
    x += a;
    y += b;
    z += c;
    xx += a * a;
    yy += b * b;
    zz += c * c;
    xy += a * b;
    xz += a * c;
    yz += b * c;
  }
  if (Math.hypot(x, y, z) > 0.6 * count) return unit([x, y, z]);
  [xx, yy, zz] = [xx - (x * x) / count, yy - (y * y) / count, zz - (z * z) / count];
  [xy, xz, yz] = [xy - (x * y) / count, xz - (x * z) / count, yz - (y * z) / count];
  // The longest row of the covariance's adjugate points along its weakest eigenvector, nearly.
  const rows: Vector[] = [
    [yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy],
    [xz * yz - xy * zz, xx * zz - xz * xz, xy * xz - xx * yz],
    [xy * yz - xz * yy, xy * xz - xx * yz, xx * yy - xy * xy],
  ];
  return unit(rows.reduce((best, row) => (Math.hypot(...row) > Math.hypot(...best) ? row : best)));
}

function unit([x, y, z]: Vector): Vector {
  const length = Math.hypot(x, y, z);
  return length > 0 ? [x / length, y / length, z / length] : [0, 0, 1];
}
