// Every gallery entry meets its expectations, natively and in wasm, and follows the schemas.

import assert from "node:assert/strict";
import { relative } from "node:path";
import test from "node:test";
import { convert, solve } from "../../dist/boxwise.js";
import { assertExpected, expectations, needsBoxes } from "../support/expect.mjs";
import { ROOT, filesUnder, load, solveNatively } from "../support/project.mjs";
import { assertValidProblem, assertValidResult } from "../support/schemas.mjs";

/** A result that decides nothing meets each of these expectations, unless its width is bounded too. */
const NEEDS_WIDTH = {
  volume: "boundary",
  optimum: "gap",
  lower: "gap",
  upper: "gap",
  final: "widths",
};

const entries = filesUnder("www/examples", /\.bw$/);

/** Problem JSON has other lines than the text. */
const comparable = (result) => ({
  ...result,
  seconds: 0,
  warnings: result.warnings?.map((warning) => warning.replace(/^Line \d+/, "")),
});

test("the gallery has entries", () => assert.ok(entries.length > 0));

for (const path of entries) {
  test(relative(ROOT, path), async () => {
    const { text, files } = load(path);
    assert.ok(expectations(text).length > 0, "the entry expects nothing");
    const words = expectations(text).map(({ word }) => word);
    for (const [bound, width] of Object.entries(NEEDS_WIDTH))
      assert.ok(!words.includes(bound) || words.includes(width), `\`${bound}\` needs \`${width}\``);
    const boxes = needsBoxes(text);
    const native = solveNatively(path, [
      "--threads",
      "1",
      "--timeout",
      "60",
      ...(boxes ? ["--boxes"] : []),
    ]);
    // By way of problem JSON, which must mean the same as the text.
    const problem = await convert(text, "json", { files });
    assertValidProblem(JSON.parse(problem));
    const wasm = await solve(problem, { files, boxes, threads: 1, timeout: 60 });
    for (const result of [native, wasm]) {
      assertExpected(text, result);
      assertValidResult(result);
    }
    assert.deepEqual(comparable(wasm), comparable(native), "wasm and native results differ");
  });
}
