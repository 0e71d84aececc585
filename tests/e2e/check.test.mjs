// "Check this result".

import assert from "node:assert/strict";
import { addressOf, DISC, picture } from "./suite.mjs";

const FALL = `time t in [0, 9]
h' = v
v' = cases(h >= -1: -9, h <= 1: -9 - 2*v)
h(0) in [10, 15]
v(0) in [10, 11]`;

const press = ({ page }, name) => page.getByRole("button", { name }).click();
const reach = ({ page }, state) => page.waitForSelector(`.recheck[data-state="${state}"]`);

picture("a result is verified, until the problem changes", async (tab) => {
  await tab.open(addressOf(`${DISC}precision 0.05`));
  await press(tab, "Check this result");
  await reach(tab, "verified");
  assert.match(await tab.text(".recheck"), /Verified.*soft backend/s);
  assert.doesNotMatch(await tab.text(".recheck"), /second search/);
  await tab.type("var x in [0, 2]\nx^2 = 2");
  assert.doesNotMatch(await tab.text(".recheck"), /Verified/);
  assert.match(await tab.text(".recheck"), /has changed/);
  await press(tab, "Check this result");
  await reach(tab, "verified");
});

picture("a check can be stopped", async (tab) => {
  await tab.open(addressOf(FALL));
  await press(tab, "Check this result");
  await press(tab, "Stop checking");
  assert.match(await tab.text(".recheck"), /was stopped.*Check this result/s);
});
