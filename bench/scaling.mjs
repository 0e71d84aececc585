// How time and memory follow the number of threads, the precision, and the size of the data.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { solveNatively } from "../tests/support/project.mjs";
import { LARGE_PROBLEMS } from "./large.mjs";
import { REPEATS, SCRATCH, inGallery, native, quickest, wasm } from "./measure.mjs";
import { duration, figure, heading, row, times } from "./report.mjs";

/** One paving without quantifiers, and one with. */
const PAVINGS = ["wave", "aircraft"];
/** A long search takes between this many seconds and twice as many, natively. */
const LONG_SECONDS = 1;
const BUILDS = Object.entries({ native, wasm });

const longPrecisions = new Map();

function longPrecision(path) {
  if (!longPrecisions.has(path)) {
    let precision = 0.01;
    const seconds = () => solveNatively(path, [`--precision=${precision}`, "--threads=1"]).seconds;
    while (seconds() < LONG_SECONDS) precision /= 2;
    longPrecisions.set(path, precision);
  }
  return longPrecisions.get(path);
}

function* longSearches(wanted) {
  for (const name of PAVINGS.filter(wanted)) {
    const path = inGallery(name);
    for (const [build, measure] of BUILDS) {
      yield [`${name}, ${build}`, longPrecision(path), (options) => measure(path, options)];
    }
  }
}

export function threads(wanted) {
  heading("case", "one s", "two s", "speed-up", "same boxes counted, same hull");
  for (const [name, precision, measure] of longSearches(wanted)) {
    // In turns, so that a slow spell of the machine falls on both.
    const rounds = Array.from({ length: REPEATS }, () =>
      [1, 2].map((threads) => measure({ precision, threads })),
    );
    const [one, two] = [0, 1].map((place) => quickest(rounds.map((round) => round[place])));
    const same = ["count", "hull"].every((field) =>
      isDeepStrictEqual(one.result[field], two.result[field]),
    );
    row(
      name,
      duration(one),
      duration(two, one.seconds / 1.7),
      times(one.seconds / two.seconds),
      same ? "yes" : "**no**",
    );
  }
}

export function precision(wanted) {
  heading("ten times the precision", "boxes", "growth", "s", "growth", "MB");
  for (const [name, finest, measure] of longSearches(wanted)) {
    const [coarse, fine] = [10 * finest, finest].map((precision) => measure({ precision }));
    const [few, many] = [coarse, fine].map(({ result: { count } }) => count.inner + count.boundary);
    const memory = `${figure(coarse.megabytes)} to ${figure(fine.megabytes)}`;
    row(
      name,
      `${few} to ${many}`,
      times(many / few),
      `${duration(coarse)} to ${duration(fine)}`,
      times(fine.seconds / coarse.seconds),
      memory,
    );
  }
}

export function size(wanted) {
  heading("in wasm", "10,000 s", "100,000 s", "growth", "MB at 100,000");
  for (const [name, generate] of Object.entries(LARGE_PROBLEMS).filter(([name]) => wanted(name))) {
    const [small, large] = [1e4, 1e5].map((count) => {
      for (const [file, text] of Object.entries(generate(count)))
        writeFileSync(join(SCRATCH, file), text);
      return wasm(join(SCRATCH, "problem.bw"));
    });
    row(
      name,
      duration(small),
      duration(large, 5),
      times(large.seconds / small.seconds),
      figure(large.megabytes),
    );
  }
}
