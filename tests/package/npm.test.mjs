// The tarball of `npm pack`, installed in an empty folder: in Node, under TypeScript, and in a page built with Vite.
// And the package as npm builds it from a git URL.

import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { build, preview } from "vite";
import { launchChromium } from "../e2e/tab.mjs";
import { ROOT, run, scratchFolder } from "../support/project.mjs";
import { AIRCRAFT, PRECISION, assertAircraftSolved } from "./aircraft.mjs";

const SOLVE = `import { solve } from "boxwise";
const result = await solve(${JSON.stringify(AIRCRAFT)}, { precision: ${PRECISION} });`;

test("npm pack", async (context) => {
  const cwd = scratchFolder(context);
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  const [{ filename }] = JSON.parse(
    run("npm", ["pack", "--json", "--pack-destination", cwd], { cwd: ROOT }),
  );
  write("package.json", `{ "type": "module" }`);
  run("npm", ["install", "--offline", `./${filename}`], { cwd });

  await context.test("solves in Node, which then exits by itself", () => {
    write("main.js", `${SOLVE} console.log(JSON.stringify(result));`);
    assertAircraftSolved(JSON.parse(run(process.execPath, ["main.js"], { cwd, timeout: 60_000 })));
  });

  await context.test("has types", () => {
    const check = (use, statuses) => {
      write("typed.ts", `${SOLVE} ${use}`);
      const flags = [
        "--noEmit",
        "--strict",
        "--module",
        "nodenext",
        "--target",
        "es2022",
        "typed.ts",
      ];
      return run(join(ROOT, "node_modules/.bin/tsc"), flags, { cwd, statuses });
    };
    check(`if (result.task === "paving") result.count.inner.toFixed();`, [0]);
    assert.match(check("result.count;", [2]), /'count' does not exist/);
  });

  await context.test("solves in a page built with Vite", async () => {
    write("index.html", `<!doctype html><script type="module" src="page.js"></script>`);
    write("page.js", `${SOLVE} globalThis.result = result;`);
    const settings = { root: cwd, configFile: false, logLevel: "error" };
    await build(settings);
    const server = await preview({ ...settings, preview: { host: "127.0.0.1", port: 0 } });
    const browser = await launchChromium();
    context.after(() => Promise.all([browser.close(), server.close()]));
    const page = await browser.newPage();
    await page.goto(server.resolvedUrls.local[0]);
    assertAircraftSolved(await (await page.waitForFunction(() => globalThis.result)).jsonValue());
  });
});

test("npm install of a git URL builds the module", (context) => {
  const cwd = scratchFolder(context);
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  // All but the compiler runs for real. In its place comes what it has just made of the same source.
  const wasm = "target/wasm/wasm32-unknown-unknown/wasm/boxwise.wasm";
  write("cargo.sh", `cargo() { [[ $1 == rustc ]] && install -D "$COMPILED" ${wasm}; }`);
  const env = { ...process.env, BASH_ENV: join(cwd, "cargo.sh"), COMPILED: join(ROOT, wasm) };
  write("package.json", `{ "type": "module" }`);
  run("npm", ["install", "--no-audit", `git+${pathToFileURL(ROOT).href}`], { cwd, env });
  assert.ok(existsSync(join(cwd, "node_modules/boxwise/dist/types/index.d.ts")));
  write("main.js", `${SOLVE} console.log(JSON.stringify(result));`);
  assertAircraftSolved(JSON.parse(run(process.execPath, ["main.js"], { cwd, timeout: 60_000 })));
});
