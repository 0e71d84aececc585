// Runs the fenced examples of the README and the manual, page by page, each page in a folder of its own.
// A file's name after a block's language saves the block as that file.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import test from "node:test";
import { marked } from "marked";
import { assertExpected, needsBoxes } from "../support/expect.mjs";
import {
  CLI,
  NO_HARDWARE,
  ROOT,
  filesUnder,
  run,
  scratchFolder,
  solveNatively,
} from "../support/project.mjs";

/** Building, installing and serving have their own tests, in tests/package and cli.test.mjs. */
const TESTED_ELSEWHERE = /^(\w+=\S+ )*(\.\/build\.sh|cargo|npm|git|pip|cd|\S*boxwise serve)\b/;
const NEEDS_HARDWARE = /--backend hardware/;

function solveExample(text, cwd) {
  const flags = ["--timeout", "60", ...(needsBoxes(text) ? ["--boxes"] : [])];
  assertExpected(text, solveNatively("-", flags, { input: text, cwd }));
}

function runCommands(text, cwd) {
  const isLeftOut = (line) =>
    TESTED_ELSEWHERE.test(line) || (NO_HARDWARE && NEEDS_HARDWARE.test(line));
  const script = text.split("\n").filter((line) => !isLeftOut(line));
  const env = { ...process.env, PATH: `${dirname(CLI)}:${process.env.PATH}` };
  run("bash", ["-e", "-c", script.join("\n")], { cwd, env, timeout: 120_000 });
}

const RUNNERS = {
  bw: solveExample,
  minibex: solveExample,
  miso: solveExample,
  sh: runCommands,
  js: (text, cwd) =>
    run(process.execPath, ["--input-type=module"], { input: text, cwd, timeout: 120_000 }),
};

function workspace(context) {
  const folder = scratchFolder(context);
  for (const name of ["www", "dist", "target", "schemas"])
    symlinkSync(join(ROOT, name), join(folder, name));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/boxwise"));
  return folder;
}

function tokensOf(page, type) {
  const found = [];
  marked.walkTokens(
    marked.lexer(readFileSync(page, "utf8")),
    (token) => void (type.test(token.type) && found.push(token)),
  );
  return found;
}

for (const page of [join(ROOT, "README.md"), ...filesUnder("docs", /\.md$/)]) {
  test(relative(ROOT, page), async (context) => {
    const folder = workspace(context);
    const blocks = tokensOf(page, /^code$/).map(({ lang, text }) => [
      text,
      ...(lang ?? "").split(/\s+/),
    ]);
    for (const [text, , name] of blocks)
      if (name?.includes(".")) writeFileSync(join(folder, name), `${text}\n`);
    for (const [text, language] of blocks.filter(([, language]) =>
      Object.hasOwn(RUNNERS, language),
    )) {
      await context.test(
        `${language}: ${text.split("\n")[0]}`,
        () => void RUNNERS[language](text, folder),
      );
    }
    const links = tokensOf(page, /^(link|image)$/).map(({ href }) => href.split("#")[0]);
    const broken = links.filter(
      (link) => !/^\w+:/.test(link) && !existsSync(join(dirname(page), link)),
    );
    assert.deepEqual(broken, [], "links to files that do not exist");
  });
}
