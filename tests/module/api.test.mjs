// The JavaScript module, as a Node program uses it.

import assert from "node:assert/strict";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { convert, describe, render, solve, start } from "../../dist/boxwise.js";
import { ENDLESS, RING, assertRingArea } from "../support/problems.mjs";
import { ROOT, run } from "../support/project.mjs";

const MODULE = pathToFileURL(`${ROOT}/dist/boxwise.js`).href;
const sorted = (boxes) => boxes.map(String).sort();

/** Collects streamed boxes by kind, in the shape of a result's. */
function collector() {
  const boxes = { inner: [], boundary: [], outside: [] };
  const onBatch = ({ kind, dimension, boxes: bounds }) => {
    assert.ok(bounds instanceof Float64Array);
    for (let at = 0; at < bounds.length; at += 2 * dimension) {
      boxes[kind].push([...bounds.subarray(at, at + 2 * dimension)]);
    }
  };
  return { boxes, onBatch };
}

function runProgram(body) {
  const input = `import { solve, start } from "${MODULE}";\n${body}`;
  return run("bash", ["-c", `"$0" --input-type=module 2>&1`, process.execPath], {
    input,
    timeout: 60_000,
  });
}

test("text, bytes and problem JSON are the same problem", async () => {
  const json = JSON.parse(await convert(RING, "json"));
  const forms = [RING, Buffer.from(`\ufeff${RING}`, "utf16le"), json, await convert(json, "bw")];
  const results = await Promise.all(forms.map((form) => solve(form, { threads: 1 })));
  assertRingArea(results[0]);
  for (const { volume } of results) assert.deepEqual(volume, results[0].volume);
});

test("any number of workers streams and returns the same boxes, each once", async () => {
  let expected;
  for (const threads of [1, 2, 3]) {
    const { boxes, onBatch } = collector();
    const result = await solve(RING, { precision: 4e-4, threads, boxes: true, onBatch });
    assertRingArea(result);
    expected ??= result;
    assert.deepEqual(result.count, expected.count);
    for (const kind of ["inner", "boundary"]) {
      assert.deepEqual(sorted(result.boxes[kind]), sorted(expected.boxes[kind]));
      assert.deepEqual(sorted(boxes[kind]), sorted(expected.boxes[kind]));
    }
  }
});

test("a signal stops a search, and every figure on the way holds", async () => {
  const controller = new AbortController();
  const seen = [];
  const onProgress = (progress) => seen.push(progress) === 4 && controller.abort();
  const result = await solve(RING, {
    ...ENDLESS,
    threads: 2,
    signal: controller.signal,
    onProgress,
  });
  assert.equal(result.status, "cancelled");
  assertRingArea(result);
  for (const { fraction, result } of seen) {
    assert.ok(fraction >= 0 && fraction <= 1);
    assertRingArea(result);
  }
});

test("a search stopped before it starts has proved nothing", async () => {
  const result = await solve(RING, { signal: AbortSignal.abort() });
  assert.deepEqual([result.status, result.volume.inner], ["cancelled", 0]);
  assertRingArea(result);
});

test("a search resumed after each time limit ends as an unbroken one does", async () => {
  const options = { precision: 1e-5, threads: 2 };
  const search = start(RING, { ...options, timeout: 0.002 });
  let result = await search.result;
  assert.equal(result.status, "limit");
  while (result.status === "limit") {
    assert.match(result.reason, /time limit/);
    assertRingArea(result);
    result = await search.resume();
  }
  assert.deepEqual(result.count, (await solve(RING, options)).count);
  search.close();
  await assert.rejects(search.resume(), /closed/);
});

test("the memory limit leaves a result that holds", async () => {
  const result = await solve(RING, { precision: 1e-9, boxes: true, memory: 2 });
  assert.equal(result.status, "limit");
  assert.match(result.reason, /memory/);
  assertRingArea(result);
});

test("a running search holds up neither another nor a description", async () => {
  const long = start(RING, ENDLESS);
  assertRingArea(await solve(RING));
  const outline = await describe(RING, { sliders: { r: 3 } });
  assert.deepEqual(
    [outline.title, outline.task, outline.sliders[0].value],
    ["A ring", "paving", 3],
  );
  long.close();
  assert.equal((await long.result).status, "cancelled");
});

test("bad input rejects with its place", async () => {
  const text = "# 𝑥 marks the spot\r\nvar x in [0, 1]\r\nx <= wrong";
  await assert.rejects(solve(text), (error) => {
    assert.ok(error instanceof Error);
    assert.deepEqual([error.line, error.column, text.slice(...error.span)], [3, 6, "wrong"]);
    return /wrong/.test(error.message);
  });
});

test("bad arguments reject with their cause", async () => {
  await assert.rejects(solve(undefined), /must be a string/);
  await assert.rejects(solve(RING, { threads: 0 }), /`threads`/);
  await assert.rejects(solve(RING, { timeout: "soon" }), /`timeout`/);
  await assert.rejects(solve(RING, { precision: -1 }), /precision/);
  await assert.rejects(solve(RING, { files: { "a.csv": 3 } }), /a\.csv/);
  await assert.rejects(convert(RING, "pdf"), /pdf/);
  await assert.rejects(render({}, "svg"), /not a result/);
  await assert.rejects(render(await solve(RING), "csv"), /boxes/);
});

test("an error thrown by a callback ends the search and reaches the caller", async () => {
  const onBatch = () => assert.fail("thrown by the caller");
  await assert.rejects(solve(RING, { ...ENDLESS, onBatch }), /thrown by the caller/);
  assertRingArea(await solve(RING));
});

test("the deepest formula that is allowed fits the stack, and a deeper one is refused", async () => {
  const nested = (depth) => `var x in [0, 1]\n${"sin(".repeat(depth)}x${")".repeat(depth)} <= 0.05`;
  assert.equal((await solve(nested(240))).status, "complete");
  await assert.rejects(solve(nested(100_000)), { line: 2, message: /limit/ });
});

test("a panic reaches the console and the caller, and the next run works", () => {
  const output = runProgram(`
    import { Worker } from "node:worker_threads";
    const post = Worker.prototype.postMessage;
    Worker.prototype.postMessage = function (message) {
      post.call(this, message.step ? { finish: { id: 0, outOfTime: false } } : message);
    };
    await solve(${JSON.stringify(RING)}).catch((error) => console.log("caught:", error.message));
    Worker.prototype.postMessage = post;
    console.log("then:", (await solve(${JSON.stringify(RING)})).status);`);
  assert.match(output, /^panicked at .*\nthe search is open/m);
  assert.match(output, /caught: the solver crashed: .*\nthe search is open/);
  assert.match(output, /then: complete/);
});

test("a paused search does not keep Node alive", () => {
  const options = JSON.stringify({ ...ENDLESS, timeout: 0.2 });
  const program = `console.log((await start(${JSON.stringify(RING)}, ${options}).result).status);`;
  assert.equal(runProgram(program), "limit\n");
});
