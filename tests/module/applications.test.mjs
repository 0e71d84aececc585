// The sailboat's controller, and a monitor that follows a stream.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import test from "node:test";
import { solve } from "../../dist/boxwise.js";
import { bundle } from "../../www/build/bundle.mjs";
import { CLI, ROOT, load } from "../support/project.mjs";

const example = (name) => join(ROOT, "www/examples", name);

test("the boat converges to proved points all over its polar diagram", async () => {
  const entryPoints = ["applications/sailboat/voyage.ts"];
  const [{ text: code }] = await bundle({ entryPoints, format: "esm" });
  const { sailTo } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  const { boxes } = await solve(load(example("control/sailboat.bw")).text, {
    precision: 0.1,
    boxes: true,
    threads: 1,
  });
  const stride = Math.floor(boxes.inner.length / 100);
  assert.ok(stride > 0);
  for (const box of boxes.inner.filter((_, index) => index % stride === 0)) {
    const [heading, speed] = box.map(([low, high]) => (low + high) / 2);
    const end = sailTo({ heading, speed }).states.at(-1);
    const misses = [2 * Math.sin((end.heading - heading) / 2), end.speed - speed, end.turn];
    assert.ok(Math.hypot(...misses) < 0.01, `heading ${heading}, speed ${speed}: ${misses}`);
  }
});

test("a stream's alarm is printed before the stream ends", { timeout: 30_000 }, async (context) => {
  const flags = ["--data", "-", "--json"];
  const child = spawn(CLI, ["solve", example("control/tank-faults.bw"), ...flags]);
  context.after(() => child.kill());
  const exit = once(child, "close");
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const next = async () => JSON.parse((await lines.next()).value);
  child.stdin.write("upper,lower,inflow\n1,1,1\n1,1,1\n1,1,1\n1.2,1,1\n");
  assert.deepEqual(await next(), { alarm: 4, window: 2 });
  child.stdin.end();
  assert.deepEqual(await next(), { rows: 4, alarmCount: 1 });
  assert.deepEqual(await exit, [0, null]);
});
