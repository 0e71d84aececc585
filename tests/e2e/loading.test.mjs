// The site sends a starter for the first picture, and the rest of the solver after it.

import assert from "node:assert/strict";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { DIST, FIRST_LOAD_KB, REST } from "./site.mjs";
import { addressOf, assertEncloses, scenario, site } from "./suite.mjs";

const AIRCRAFT = await readFile(join(DIST, "../www/examples/control/aircraft.bw"), "utf8");
const ROOTS = "var x in [0, 2]\nexp(x) = 2";

/** Holds the rest back, until the function that this gives is called. */
async function holdRest({ page }) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(REST, (route) => released.then(() => route.continue()));
  return release;
}

scenario(
  "the first picture is within its allowance, and another problem waits for the rest",
  async (tab) => {
    const release = await holdRest(tab);
    site.sent.clear();
    await tab.visit(site.address);
    assertEncloses(await tab.bounds(), 0.62235, 0.01);
    const kilobytes = [...site.sent.values()].reduce((sum, bytes) => sum + bytes) / 1000;
    assert.ok(kilobytes <= FIRST_LOAD_KB, `${kilobytes} kB were loaded`);

    await tab.page.evaluate((address) => (location.href = address), addressOf(ROOTS));
    await tab.page.locator('.figure[data-state="solving"]').waitFor();
    release();
    await tab.page.getByText("0.693147").first().waitFor();
  },
  {},
);

scenario(
  "a search that began on the starter goes on with the whole, and loses and repeats no box",
  async (tab) => {
    const release = await holdRest(tab);
    await tab.page.exposeFunction("release", release);
    const starter = (await readdir(join(DIST, "assets"))).find((name) => /starter/.test(name));
    site.overrides.set("empty.html", "<link rel=icon href=icon.svg>");
    await tab.page.goto(`${site.address}empty.html`);
    // If the search itself needs the rest, the test is to fail and not to hang.
    setTimeout(release, 30_000).unref();
    const [interrupted, plain] = await tab.page.evaluate(
      async ([address, text]) => {
        const { start, describe } = await import(address);
        const run = async (interrupt) => {
          const seen = { inner: 0, boundary: 0, outer: 0 };
          const search = start(text, {
            threads: 1,
            onBatch({ kind, boxes }) {
              seen[kind] += boxes.length;
              if (interrupt) search.stop();
            },
          });
          let result = await search.result;
          const statuses = [result.status];
          if (interrupt) {
            interrupt = false;
            // The only worker takes this too, and lacks the functions for it.
            const read = describe("time t in [0, 1]\nx' = -x\nx(0) = 1");
            const isEarly = await Promise.race([read, new Promise((no) => setTimeout(no, 300))]);
            const resumed = search.resume();
            await window.release();
            result = await resumed;
            statuses.push(isEarly ? "early" : (await read).task, result.status);
          }
          return { statuses, proved: [result.volume, result.count, seen] };
        };
        return [await run(true), await run(false)];
      },
      [`${site.address}assets/${starter}`, AIRCRAFT],
    );
    assert.deepEqual(interrupted.statuses, ["cancelled", "tube", "complete"]);
    assert.deepEqual(interrupted.proved, plain.proved);
  },
  {},
);

scenario(
  "if the rest does not arrive the page says so, and Run fetches it again",
  async (tab) => {
    await tab.page.route(REST, (route) => route.abort());
    await tab.visit(addressOf(ROOTS));
    assert.match(await tab.text(".refusal"), /did not arrive/);
    tab.faults = tab.faults.filter((fault) => !/ERR_FAILED|did not arrive/.test(fault));
    await tab.page.unroute(REST);
    await tab.page.locator("#run").click();
    await tab.page.getByText("0.693147").first().waitFor();
  },
  {},
);
