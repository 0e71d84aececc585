// Small problems in which two features meet, each with its answer derived apart from the solver: on every backend.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { relative } from "node:path";
import test from "node:test";
import { solve } from "../../dist/boxwise.js";
import { assertExpected, expectations, expects, needsBoxes } from "../support/expect.mjs";
import { CLI, NO_HARDWARE, ROOT, filesUnder, load } from "../support/project.mjs";
import { assertValidResult } from "../support/schemas.mjs";

const problems = filesUnder("tests/edges", /\.(bw|bch|miso)$/);

/** The result or, as the module would throw it, the error. */
function solveOn(backend, path, { boxes, timeout }) {
  const flags = ["--json", "--threads", "1", "--backend", backend, "--timeout", String(timeout)];
  const { status, stdout, stderr } = spawnSync(
    CLI,
    ["solve", path, ...flags, ...(boxes ? ["--boxes"] : [])],
    { encoding: "utf8", maxBuffer: 2 ** 29 },
  );
  if (status === 0 || status === 3) return JSON.parse(stdout);
  const [, line, message] = stderr.match(/:(\d+):\d+: (.*)/) ?? assert.fail(stderr);
  return { line: Number(line), message };
}

test("there are such problems", () => assert.ok(problems.length > 0));

for (const path of problems) {
  test(relative(ROOT, path), async () => {
    const { text, files } = load(path);
    assert.ok(expectations(text).length > 0, "the problem expects nothing");
    // A `partial` one need not finish, but what it claims must hold.
    const options = { boxes: needsBoxes(text), timeout: expects(text, "partial") ? 0.5 : 120 };
    const results = [
      solveOn("soft", path, options),
      ...(NO_HARDWARE ? [] : [solveOn("hardware", path, options)]),
      await solve(text, { ...options, files, threads: 1 }).catch(({ line, message }) => ({
        line,
        message,
      })),
    ];
    for (const result of results) {
      assertExpected(text, result);
      if (!expects(text, "error")) assertValidResult(result);
    }
  });
}
