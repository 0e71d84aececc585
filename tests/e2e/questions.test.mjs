// The pictures and exports of safety questions, jumps, fronts, estimates and maps.

import assert from "node:assert/strict";
import { addressOf, assertEncloses, numbersIn, picture } from "./suite.mjs";

const SPRING = "time t in [0, 6]\nx' = v\nv' = -x\nx(0) = 0\nv(0) in [0.8, 1.2]\n";
const tableOf = async (tab) =>
  String(await tab.exported("CSV"))
    .trim()
    .split("\n")
    .map((row) => row.split(","));

picture("a safety question draws its limit, and the trajectory that breaks it", async (tab) => {
  await tab.open(addressOf(`${SPRING}forall s in [0, 6]: x(s) < 1.5`));
  assert.equal(await tab.text(".figures"), "True");
  assert.ok((await tab.inks([0, 0.85], [1, 1])).alarm > 0, "the limit is above the tube");
  assert.equal((await tab.inks([0, 0], [1, 0.85])).alarm, 0);
  assert.match(await tab.wordsOf("SVG"), /^True.*beyond a limit/);

  await tab.type(`${SPRING}forall s in [0, 6]: x(s) < 1.1`);
  assert.equal(await tab.text(".figures"), "False");
  const valueOf = async (name) =>
    numbersIn(await tab.text(`.details dt:text-matches(" ${name}$") + dd`))[0];
  assert.ok((await valueOf("v.0.")) * Math.sin(await valueOf("s")) >= 1.1 - 1e-4);
  assert.ok((await tab.inks([0.05, 0.5], [0.4, 1])).ink > 0.001, "the trajectory is drawn");
  assert.match(await tab.wordsOf("SVG"), /^False.*a trajectory that fails.*It fails for/);
  assert.ok((await tableOf(tab)).some(([kind]) => kind === "counterexample"));
});

picture("a box to avoid is tinted in the phase plane, and nothing beside it", async (tab) => {
  const avoided = "not (x(s) in [-0.4, 0.4] and v(s) in [-0.4, 0.4])";
  await tab.open(addressOf(`${SPRING}forall s in [0, 6]: ${avoided}`));
  assert.equal(await tab.text(".figures"), "True");
  assert.ok((await tab.inks([0.3, 0.3], [0.7, 0.7])).alarm > 0);
  assert.equal((await tab.inks([0, 0.7], [1, 1])).alarm, 0);
  assert.doesNotMatch(await tab.text(".rail"), /Only a limit/);
  await tab.press("Against time");
  assert.match(await tab.text(".rail"), /Only a limit that is straight on these axes/);
});

picture("a question about two times is a verdict, with no empty plot", async (tab) => {
  await tab.open(
    addressOf(
      "time t in [0, 2]\nx' = -x\nx(0) in [1, 2]\nforall s in [0, 0.5]: x(s + 1) < x(s) + 2",
    ),
  );
  assert.equal(await tab.text(".word"), "True");
  assert.equal(await tab.page.locator(".plot").count(), 0);
});

picture("a ball bounces, and its extent is stated", async (tab) => {
  const ball = "time t in [0, 2.05]\nh' = v\nv' = -10\nh(0) in [4.9, 5.1]\nv(0) = 0\n";
  await tab.open(addressOf(`${ball}when h <= 0: next v = -0.8*v`));
  // From 5 it lands at t = 1 and leaves at 8, so at t = 2.05 it is 2.8875 high.
  assertEncloses(await tab.bounds(), 2.8875, 0.5);
  assert.doesNotMatch(await tab.text(".rail"), /Not reached/);
  assert.equal(await tab.page.locator(".cm-content .keyword", { hasText: "when" }).count(), 1);
  assertEncloses(numbersIn(await tab.text('.details dt:text-is("h stays in") + dd')), 5.1, 5.8);
  assert.ok((await tab.inks([0.4, 0.5], [0.6, 1])).tube === 0);
});

picture(
  "a front has its band between the staircases, and a click gives the design",
  async (tab) => {
    await tab.open(addressOf("var x in [0, 1]\nprecision 0.02\nminimize x^2, (1 - x)^2"));
    assert.deepEqual([await tab.inkAt(0.12, 0.12), await tab.inkAt(0.7, 0.7)], ["outside", "tube"]);
    assert.ok((await tab.inks()).undecided > 0.002);
    await tab.click(0.3, 0.3);
    const lines = await tab.page.locator(".readout .coordinates").allTextContents();
    const [first, second, x] = lines.map((line) => numbersIn(line).at(-1));
    assert.ok(
      Math.abs(x - 0.5) < 0.06 && x ** 2 <= first + 1e-5 && (1 - x) ** 2 <= second + 1e-5,
      `${lines}`,
    );
    assert.match(await tab.wordsOf("SVG"), /^Front of.*holds the front/);

    await tab.type("var x, y in [0, 1]\nprecision 0.1\nmaximize x, y, 2 - x - y");
    const attained = async (key) => {
      await tab.page.getByRole("slider", { name: "the limit" }).press(key);
      await tab.settled();
      return (await tab.inks()).tube;
    };
    assert.ok((await attained("Home")) > 5 * (await attained("End")));
    for (const format of ["SVG", "PNG"])
      assert.match(await tab.wordsOf(format), /designs with 2 - x - y ≥/);
  },
);

picture("an estimate moves along its map, and names the false rows", async (tab) => {
  // The robot drives along y = 0 and reads its distance to a wall at y = 2. Row 7 is false.
  const rows = Array.from({ length: 20 }, (_, row) => `1.5708,${row === 6 ? 0.9 : 2}`);
  await tab.open(addressOf("x < 1"));
  await tab.type(`data "log.csv"\nmeasure angle error 0\nmeasure echo error 0.05
next x = x + 0.25\nnext y = y\nnext th = th
x(0) in 0 +- 0.1; y(0) in [-1, 1]; th(0) in 0 +- 0.01\noutliers 1 in 5\ny + echo = 2`);
  await tab.drop("log.csv", ["angle,echo", ...rows].join("\n"));
  await tab.page.getByText("Row 20", { exact: true }).waitFor();
  await tab.page.locator('.sweep[aria-pressed="false"]').waitFor();
  assertEncloses(await tab.bounds(), 4.75, 0.21);
  assert.equal(await tab.text('.details dt:text-is("They are") + dd'), "7");
  assert.ok((await tab.inks([0.6, 0.8], [0.9, 1])).ink > 0, "the echoes trace the wall");
  await tab.page.getByRole("slider", { name: "Row" }).press("Home");
  assert.equal((await tab.inks([0.6, 0.8], [0.9, 1])).ink, 0);
  assert.match(await tab.wordsOf("SVG"), /with 1 proved false.*echo proved false.*so long as/);
  assert.deepEqual((await tableOf(tab))[7].slice(0, 3), ["7", "0", "1"]);
  await tab.press("Against rows");
  await tab.settled();
  assert.match(await tab.hover(6.5 / 20, 0.5), /Row 7: proved false/);
});

picture("a monitor draws a state that only a relation ties to the readings", async (tab) => {
  await tab.open(addressOf("x < 1"));
  await tab.type('data "log.csv"\nmeasure p error 0.1\nnext m = m + 1\nm = 2*p\nwindows 2');
  await tab.drop("log.csv", "p\n0\n0.5\n1\n1.5\n4\n4.5\n");
  await tab.settled();
  assert.equal(await tab.text(".figures"), "Row 5");
  assert.ok((await tab.inks()).ink > 0);
});

picture("the free space of an unknown set lies under the path", async (tab) => {
  await tab.open(
    addressOf(`var x[3], y[3] in [-9, 9]\nset walls in [-9, 9], [-9, 9]\nnarrow
all k in 1..3: x[k] in k +- 0.05 and y[k] in 0 +- 0.05\nall k in 1..3: distance(walls, x[k], y[k]) in 2 +- 0.01`),
  );
  assert.match(await tab.text(".legend"), /Free space holds no point of walls/);
  assert.equal(await tab.inkAt(0.5, 0.5), "tube");
  assert.match(await tab.wordsOf("SVG"), /holds no point of walls/);
  const free = (await tableOf(tab)).filter(([name]) => name === "free of walls");
  assert.ok(free.length > 0 && free.every(([, , , low, high]) => low >= -2.06 && high <= 2.06));
});
