// Where things are, and how tests and benchmarks run the command line.

import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

export const ROOT = resolve(import.meta.dirname, "../..");
export const CLI = process.env.BOXWISE ?? join(ROOT, "target/release/boxwise");
/** Why build.sh left the hardware backend out; otherwise false. */
export const NO_HARDWARE = process.env.BOXWISE_NO_HARDWARE || false;

/** The files under a folder whose names match, in order. */
export function filesUnder(folder, pattern) {
  const path = resolve(ROOT, folder);
  const names = readdirSync(path, { recursive: true }).filter((name) => pattern.test(name));
  return names.sort().map((name) => join(path, name));
}

/** A problem's text, and the data files that it names. */
export function load(path) {
  const text = readFileSync(path, "utf8");
  const names = [...text.matchAll(/^data "(.+?)"/gm)].map(([, name]) => name);
  return {
    text,
    files: Object.fromEntries(names.map((name) => [name, readFileSync(join(dirname(path), name))])),
  };
}

/** Runs a program to its end and gives its output; throws unless its exit status is one of `statuses`. */
export function run(program, args, { statuses = [0], ...options } = {}) {
  const child = spawnSync(program, args, {
    encoding: "utf8",
    maxBuffer: 2 ** 29,
    timeout: 1_800_000,
    ...options,
  });
  if (statuses.includes(child.status)) return child.stdout;
  const outcome = child.error?.message ?? `exit status ${child.status ?? child.signal}`;
  throw new Error(
    `${program} ${args.join(" ")}: ${outcome}\n${child.stderr}${child.stdout?.slice(-2000)}`,
  );
}

export function solveNatively(path, flags = [], options = {}) {
  return JSON.parse(
    run(CLI, ["solve", path, "--json", ...flags], { statuses: [0, 3], ...options }),
  );
}

/** An empty folder outside the checkout, removed when the test ends. */
export function scratchFolder(test) {
  const folder = mkdtempSync(join(tmpdir(), "boxwise-"));
  test.after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
