// How time and memory follow the number of threads, the precision, and the size of the data.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { LARGE_PROBLEMS } from "./large.mjs";
import { SCRATCH, inSuite, native, wasm } from "./measure.mjs";
import { duration, figure, heading, row, times } from "./report.mjs";

/** Precisions at which these pavings take seconds. */
const LONG_SEARCHES = { wave: 0.0002, aircraft: 0.00005 };
const BUILDS = Object.entries({ native, wasm });

function* longSearches(wanted) {
  for (const [name, precision] of Object.entries(LONG_SEARCHES).filter(([name]) => wanted(name))) {
    const path = inSuite(`cases/paving/${name}.bw`);
    for (const [build, measure] of BUILDS)
      yield [`${name}, ${build}`, precision, (options) => measure(path, options)];
  }
}

export function threads(wanted) {
  heading("case", "one s", "two s", "speed-up", "same boxes counted, same hull");
  for (const [name, precision, measure] of longSearches(wanted)) {
    const [one, two] = [1, 2].map((threads) => measure({ precision, threads }));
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
  heading("in wasm", "10,000 s", "100,000 s", "1,000,000 s", "MB at 100,000");
  for (const [name, { generate, sizes }] of Object.entries(LARGE_PROBLEMS).filter(([name]) =>
    wanted(name),
  )) {
    const runs = sizes.map((count) => {
      for (const [file, text] of Object.entries(generate(count)))
        writeFileSync(join(SCRATCH, file), text);
      return wasm(join(SCRATCH, "problem.bw"));
    });
    const [small, medium, large] = runs;
    row(
      name,
      duration(small),
      duration(medium, 5),
      large ? duration(large) : "",
      figure(medium.megabytes),
    );
  }
}
