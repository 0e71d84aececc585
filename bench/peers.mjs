// Boxwise against native C++ solvers. The environment names them:
//   CODAC_PYTHON         a Python with `pip install codac` done; python3 by default
//   IBEXSOLVE, IBEXOPT   IBEX's programs
//   CAPD_TUBES           a program that takes a case's name and prints {"width": ..., "seconds": ...}
// Without IBEX or CAPD, figures recorded earlier are used, and marked so.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { ROOT, run } from "../tests/support/project.mjs";
import { best, inSuite, native, wasm } from "./measure.mjs";
import {
  Unavailable,
  atMost,
  duration,
  figure,
  geometricMean,
  heading,
  row,
  times,
} from "./report.mjs";

const RECORDED = " (recorded, not from this run)";

/** CAPD 6.1.0 with C0Rect2Set at order 20, on a 2-core AMD EPYC: the widest side of the last box, and the time. */
const CAPD_RECORDED = {
  lorenz: { width: 2.17e-6, seconds: 0.17 },
  "predator-prey": { width: 0.1859, seconds: 0.01 },
  rotation: { width: 0.273737, seconds: 0.0019 },
  "van-der-pol": { width: 0.01048, seconds: 0.018 },
};

export function codac() {
  const python = process.env.CODAC_PYTHON ?? "python3";
  if (spawnSync(python, ["-c", "import codac"]).status !== 0) {
    throw new Unavailable("run `pip install codac`, or set CODAC_PYTHON to a Python that has it");
  }
  // The race ends with status 1 when a target is missed, which is a finding and no failure.
  const report = run(process.execPath, [inSuite("peers/race.mjs"), python], {
    cwd: ROOT,
    statuses: [0, 1],
  });
  const mean = report.match(/^.*geometric mean.*$/m);
  if (!mean) throw new Error(`the race broke off; run peers/race.mjs to see why\n${report}`);
  heading("case", "Codac s", "wasm s", "speed-up");
  for (const [, ...cells] of report.matchAll(/^(\S+) +Codac (\S+) s, ours (\S+) s: (\S+)$/gm))
    row(...cells);
  console.log(`\n${mean[0]}, at equal undecided area.`);
}

export function ibex(wanted) {
  const [names, ...lines] = readFileSync(inSuite("data/minibex/expected.tsv"), "utf8")
    .trim()
    .split("\n");
  const files = lines.map((line) => {
    const cells = line.split("\t");
    return Object.fromEntries(names.split("\t").map((name, column) => [name, cells[column]]));
  });
  for (const [program, task] of [
    ["ibexsolve", "solve"],
    ["ibexopt", "minimize"],
  ]) {
    const chosen = files.filter((entry) => entry.task === task && wanted(entry.file));
    if (chosen.length > 0) raceIbex(program, chosen);
  }
}

function raceIbex(name, files) {
  const program = process.env[name.toUpperCase()];
  heading(
    "file",
    `${name} s${program ? "" : RECORDED}`,
    "native s",
    "wasm s",
    "native speed-up",
    "native MB",
  );
  const speedUps = files.map(({ file, ibex_seconds }) => {
    const path = inSuite(`data/minibex/${file}`);
    const peer = program ? timeIbex(program, path) : Number(ibex_seconds);
    const runs = [native(path), wasm(path)];
    const ratios = runs.map(({ seconds }) => peer / seconds);
    row(
      file,
      figure(peer),
      duration(runs[0], Math.min(10, 3 * peer)),
      duration(runs[1]),
      times(ratios[0]),
      atMost(runs[0].megabytes, 512),
    );
    return ratios;
  });
  const [natively, inWasm] = [0, 1].map((build) =>
    times(geometricMean(speedUps.map((ratios) => ratios[build]))),
  );
  console.log(
    `\nAgainst ${name}, in the geometric mean: ${natively} natively, ${inWasm} in wasm.\n`,
  );
}

function timeIbex(program, path) {
  return best(() => {
    const found = run(program, [path]).match(/cpu time used:\s*([\d.e+-]+)s/);
    if (!found) throw new Error(`${program} did not print its time`);
    return { seconds: Number(found[1]) };
  }).seconds;
}

export function capd(wanted) {
  const program = process.env.CAPD_TUBES;
  heading("case", "CAPD width", "width", `CAPD s${program ? "" : RECORDED}`, "native s");
  for (const name of Object.keys(CAPD_RECORDED).filter(wanted)) {
    const peer = program ? best(() => JSON.parse(run(program, [name]))) : CAPD_RECORDED[name];
    const ours = native(inSuite(`cases/tubes/${name}.bw`));
    const width = Number(Math.max(...ours.result.final.map(([lo, hi]) => hi - lo)).toPrecision(6));
    row(
      name,
      peer.width,
      width <= peer.width ? width : `**${width}**`,
      figure(peer.seconds),
      duration(ours, peer.seconds),
    );
  }
}
