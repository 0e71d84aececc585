// The command line, run as a user runs it.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import test from "node:test";
import { ENDLESS, RING, assertRingArea } from "../support/problems.mjs";
import { CLI, scratchFolder, solveNatively } from "../support/project.mjs";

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

test("--set moves a slider, and --backend chooses the arithmetic", () => {
  const result = solveRing("--set", "r=3", "--backend", "hardware");
  assertRingArea(result, 3);
  assert.deepEqual([result.sliders, result.backend], [{ r: 3 }, "hardware"]);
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

test("serve gives the site to this machine, and nothing beside the site", async (context) => {
  const folder = scratchFolder(context);
  const site = join(folder, "site");
  assertRefused(["serve", "--site", site], /\.\/build\.sh/);
  mkdirSync(site);
  for (const name of ["index.html", "boxwise.js", "../private"])
    writeFileSync(join(site, name), name);
  symlinkSync("../private", join(site, "link"));

  const server = spawn(CLI, ["serve", "--site", site, "--port", "0"]);
  context.after(() => server.kill());
  const [, port] = String(await once(server.stdout, "data")).match(/http:\/\/127\.0\.0\.1:(\d+)/);
  const ask = async (path, method = "GET") => {
    const [response] = await once(
      request({ host: "127.0.0.1", port, path, method }).end(),
      "response",
    );
    return [response.statusCode, response.headers["content-type"], await text(response)];
  };
  assert.deepEqual(await ask("/?a=1"), [200, "text/html; charset=utf-8", "index.html"]);
  assert.match((await ask("/boxwise.js"))[1], /javascript/);
  assert.equal((await ask("/", "POST"))[0], 405);
  for (const path of ["/../private", "/%2e%2e/private", "/link", `/${folder}/private`]) {
    assert.equal((await ask(path))[0], 404, path);
  }
});
