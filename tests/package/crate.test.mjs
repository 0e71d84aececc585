// The crate, installed the two ways a user would, solves the aircraft from an empty folder.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { NO_HARDWARE, ROOT, run, scratchFolder } from "../support/project.mjs";
import { AIRCRAFT, PRECISION, assertAircraftSolved } from "./aircraft.mjs";

/** Unoptimised, and with the dependencies built once for both tests. */
const TARGET = join(ROOT, "target/installed");
const env = {
  ...process.env,
  CARGO_TARGET_DIR: TARGET,
  CARGO_PROFILE_DEV_OPT_LEVEL: "0",
  CARGO_INCREMENTAL: "0",
};

function installAndSolve(folder, source) {
  const features = NO_HARDWARE ? ["--no-default-features", "--features=png"] : [];
  run("cargo", ["install", "--debug", "--locked", "--root", folder, ...features, ...source], {
    cwd: folder,
    env,
  });
  const program = join(folder, "bin/boxwise");
  writeFileSync(join(folder, "aircraft.bw"), AIRCRAFT);
  const solve = ["solve", "aircraft.bw", "--json", `--precision=${PRECISION}`];
  assertAircraftSolved(JSON.parse(run(program, solve, { cwd: folder })));
  return (...args) => spawnSync(program, args, { cwd: folder, encoding: "utf8", timeout: 60_000 });
}

/** The summary, both kinds of picture and the checker need no flag at installation. */
function assertWhole(boxwise, folder) {
  writeFileSync(join(folder, "disc.bw"), "var x, y in [-2, 2]\nprecision 0.2\nx^2 + y^2 <= 1");
  const outputs = ["svg", "png", "json"].map((ending) => `--output=disc.${ending}`);
  const { stdout, stderr } = boxwise("solve", "disc.bw", ...outputs);
  assert.match(stdout, /^Area between/, stderr);
  assert.match(readFileSync(join(folder, "disc.svg"), "utf8"), /<svg.*Area between/s);
  assert.equal(readFileSync(join(folder, "disc.png"), "latin1").slice(1, 4), "PNG");
  assert.match(boxwise("verify", "disc.bw", "disc.json").stdout, /^Verified/);
}

test("cargo package", (context) => {
  const folder = scratchFolder(context);
  run("cargo", ["package", "--no-verify", "--allow-dirty"], { cwd: ROOT, env });
  const crate = `boxwise-${readFileSync(join(ROOT, "Cargo.toml"), "utf8").match(/^version = "(.*)"/m)[1]}`;
  run("tar", ["xzf", join(TARGET, "package", `${crate}.crate`)], { cwd: folder });
  assertWhole(installAndSolve(folder, ["--path", crate]), folder);
});

test("cargo install --git, and what it says of the parts it lacks", (context) => {
  const folder = scratchFolder(context);
  const boxwise = installAndSolve(folder, ["--git", pathToFileURL(ROOT).href]);
  assertWhole(boxwise, folder);
  const serve = boxwise("serve");
  assert.equal(serve.status, 2);
  assert.match(serve.stderr, /\.\/build\.sh/);
  // On x86-64 the backend needs a compiler flag that only the checkout's configuration gives.
  if (process.arch !== "x64") return;
  const hardware = boxwise("solve", "aircraft.bw", "--backend", "hardware");
  assert.equal(hardware.status, 2);
  assert.match(hardware.stderr, /target-cpu=haswell/);
});

test("a library user compiles nothing of the command line, or of the schema's derivation", () => {
  const tree = (...flags) =>
    run("cargo", ["tree", "--edges=normal", "--prefix=none", ...flags], { cwd: ROOT });
  const [library, program] = [
    tree("--no-default-features"),
    tree("--no-default-features", "--features=png"),
  ];
  for (const name of ["clap", "httparse", "percent-encoding", "resvg", "signal-hook"]) {
    assert.match(program, new RegExp(`^${name} `, "m"));
    assert.doesNotMatch(library, new RegExp(`^${name} `, "m"));
  }
  assert.doesNotMatch(tree(), /^schemars /m);
});
