// The command line, run as a user runs it.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { ENDLESS, RING, assertRingArea } from "../support/problems.mjs";
import { CLI, NO_HARDWARE, scratchFolder, solveNatively } from "../support/project.mjs";

const FOREVER = ["--precision", String(ENDLESS.precision)];

const boxwise = (args, options) =>
  spawnSync(CLI, args, { input: RING, encoding: "utf8", timeout: 60_000, ...options });
const solveRing = (...flags) => solveNatively("-", flags, { input: RING });

function assertRefused(args, cause, options) {
  const { status, stdout, stderr } = boxwise(args, options);
  assert.deepEqual({ status, stdout }, { status: 2, stdout: "" });
  assert.match(stderr, cause);
}

test("the summary brackets the area, and nothing else is printed off a terminal", () => {
  const { status, stdout, stderr } = boxwise(["solve", "-"]);
  const [, lo, hi] = stdout.match(/^A ring\nArea between (\S+) and (\S+)\.\n/);
  assertRingArea({ volume: { inner: Number(lo), outer: Number(hi) } });
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
});

test("any number of threads gives the same boxes", () => {
  const boxes = (threads) => {
    const { boxes } = solveRing("--boxes", "--precision=4e-4", `--threads=${threads}`);
    return [boxes.inner, boxes.boundary].map((list) => list.map(String).sort());
  };
  const alone = boxes(1);
  for (const threads of [2, 5]) assert.deepEqual(boxes(threads), alone);
});

test("--set moves a slider", () => {
  const result = solveRing("--set", "r=3");
  assertRingArea(result, 3);
  assert.deepEqual(result.sliders, { r: 3 });
});

test("--set keeps every digit", () => {
  const input = "slider r = 0 in [0, 1]\nr > 0.1\n";
  const truth = (value) => solveNatively("-", [`--set=r=${value}`], { input }).truth;
  assert.deepEqual(["0.100000000000000001", "+.1", "0.099999999999999999"].map(truth), [
    true,
    false,
    false,
  ]);
});

test("--backend chooses the arithmetic", { skip: NO_HARDWARE }, () => {
  const result = solveRing("--backend", "hardware");
  assertRingArea(result);
  assert.equal(result.backend, "hardware");
});

const MONITOR = 'data "n.csv"\nmeasure n error 1\nnext n = n\nwindows 1\n';

/** Runs the monitor in a folder of its own, with these rows in its file and on standard input. */
function monitor(context, input, ...flags) {
  const cwd = scratchFolder(context);
  writeFileSync(join(cwd, "n.bw"), MONITOR);
  writeFileSync(join(cwd, "n.csv"), input);
  return boxwise(["solve", "n.bw", "--json", ...flags], { cwd, input });
}

test("a column's marks follow its last cell, and a stream says what it misread", (context) => {
  const rows = "day;n\n1;999\n2;1,000\n3;1,001.0\n";
  assert.deepEqual(JSON.parse(monitor(context, rows).stdout).alarms, []);
  const { status, stderr } = monitor(context, rows, "--data=-");
  assert.equal(status, 2);
  assert.match(stderr, /^boxwise: warning: .*`1,000`.*\n.*no verdict from row 2 on holds/);
});

test("a stream warns of a column without readings", (context) => {
  const { status, stderr } = monitor(context, "day,n\n1,\n2,NA\n", "--data=-");
  assert.equal(status, 0);
  assert.match(stderr, /^boxwise: warning: The column `n` has no readings/);
});

test("a stream checks --set, and --output spares the data file", (context) => {
  for (const [cause, ...flags] of [
    [/not a slider/, "--data=-", "--set=r=1"],
    [/an input/, "--output=n.csv"],
  ]) {
    const { status, stderr } = monitor(context, "n\n1\n", ...flags);
    assert.equal(status, 2);
    assert.match(stderr, cause);
  }
});

test("a --slice that cuts nothing gets a warning", (context) => {
  const flags = ["--output=ring.svg", "--slice=y=0.5"];
  const { status, stderr } = boxwise(["solve", "-", ...flags], { cwd: scratchFolder(context) });
  assert.equal(status, 0);
  assert.match(stderr, /warning: `--slice y` has no effect/);
});

test("a limit gives status 3 and a result that holds", () => {
  for (const [cause, ...flags] of [
    [/time/, "--timeout=0.2"],
    [/memory/, "--memory=1", "--boxes"],
  ]) {
    const { status, stdout } = boxwise(["solve", "-", "--json", ...FOREVER, ...flags], {
      maxBuffer: 1e8,
    });
    const result = JSON.parse(stdout);
    assert.deepEqual([status, result.status], [3, "limit"]);
    assert.match(result.reason, cause);
    assertRingArea(result);
  }
});

test("a terminal shows progress, and Ctrl-C there prints the partial result", async (context) => {
  const cwd = scratchFolder(context);
  writeFileSync(join(cwd, "ring.bw"), RING);
  const command = `exec "$BOXWISE" solve ring.bw --json ${FOREVER.join(" ")} --timeout 60 > result.json`;
  const terminal = spawn("script", ["-qec", command, "/dev/null"], {
    cwd,
    env: { ...process.env, BOXWISE: CLI },
  });
  let shown = "";
  for await (const chunk of terminal.stdout.iterator({ destroyOnReturn: false })) {
    if ((shown += chunk).includes("Area between")) break;
  }
  terminal.stdin.write("\x03");
  assert.deepEqual(await once(terminal, "exit"), [3, null]);
  assert.match(shown, /\d+% .* Area between/);
  const result = JSON.parse(readFileSync(join(cwd, "result.json"), "utf8"));
  assert.equal(result.status, "cancelled");
  assertRingArea(result);
});

test("bad input and bad usage give status 2 and the cause", () => {
  const input = "var x in [0, 1]\nx <= wrong\n";
  assertRefused(["solve", "-"], /^-:2:6: .*`wrong`.*\n +x <= wrong\n {9}\^{5}\n$/, { input });
  assertRefused(["solve", "absent.bw"], /cannot read absent\.bw/);
  assertRefused(["solve", "-"], /^-:1:1: cannot read `absent\.csv`/, {
    input: 'data "absent.csv"\n',
  });
  assertRefused(["solve", "-", "--precision", "-1"], /above zero/);
  assertRefused(["solve", "-", "--set", "radius=1"], /radius/);
  assertRefused(["solve", "-", "--output", "ring.pdf"], /\.svg, \.png/);
  assertRefused(["solve", "-", "--output", "absent/ring.svg"], /folder does not exist/);
  assertRefused(["serve", "--site", "absent"], /\.\/build\.sh/);
  assertRefused(["slove"], /'solve'/);
});

test("convert goes to JSON and back without changing the problem", () => {
  const json = boxwise(["convert", "-", "--to", "json"]).stdout;
  const input = boxwise(["convert", "-", "--to", "bw"], { input: json }).stdout;
  assert.deepEqual(solveNatively("-", [], { input }).volume, solveRing().volume);
});

test("--output writes pictures, a table and JSON, in which a title stays text", (context) => {
  const cwd = scratchFolder(context);
  const input = RING.replace("A ring", "<script>&");
  const flags = ["svg", "png", "csv", "json"].map((ending) => `--output=ring.${ending}`);
  const printed = solveNatively("-", flags, { input, cwd });
  const read = (ending, encoding = "utf8") => readFileSync(join(cwd, `ring.${ending}`), encoding);

  assert.equal(printed.boxes, undefined);
  const { inner, boundary } = JSON.parse(read("json")).boxes;
  const [header, ...rows] = read("csv").trimEnd().split("\n");
  assert.equal(header, "kind,x_lo,x_hi,y_lo,y_hi");
  const numbers = rows.map((row) => row.split(",").slice(1).map(Number));
  assert.deepEqual(
    numbers,
    [...inner, ...boundary].map((box) => box.flat()),
  );
  assert.match(read("svg"), />&lt;script&gt;&amp;<\/text>/);
  assert.match(read("png", "latin1"), /^\x89PNG/);
});
