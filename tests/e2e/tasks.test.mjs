import assert from "node:assert/strict";
import { addressOf, assertEncloses, numbersIn, picture } from "./suite.mjs";

picture("a closed formula gets a verdict and a counterexample", async (tab) => {
  await tab.open(addressOf("forall u in [0, 1]: exists v in [-2, 2]: v^2 = u + 1"));
  assert.equal(await tab.text(".word"), "True");
  await tab.type("forall u in [0, 3]: u^2 <= 4");
  assert.equal(await tab.text(".word"), "False");
  assert.ok(numbersIn(await tab.text(".witness dd"))[0] > 2);
});

picture("roots are listed, and marked where the curves cross", async (tab) => {
  await tab.open(addressOf("var x, y in [-2, 2]\nx^2 + y^2 = 2\ny = x^3"));
  assert.equal(await tab.text(".figures"), "Exactly 2");
  assert.equal(await tab.page.locator(".table tbody tr").count(), 2);
  const { inside, alarm } = await tab.inks();
  assert.ok(inside > 0.001 && alarm > 0.001, "both curves are drawn");
  assert.equal(await tab.inkAt(0.74, 0.74), "ink");
  assert.match(await tab.hover(0.74, 0.74), /Root \d\nx in/);
});

picture("the bounds of an optimum close in, and its point is shown", async (tab) => {
  await tab.open(
    addressOf("var x, y in [-3, 3]\nminimize (x^2 - 1)^2 + (y - x)^2 + (x - 1)^2/10 + 2"),
  );
  assertEncloses(await tab.bounds(), 2, 1e-5);
  assert.match(await tab.hover(0.66, 0.66), /best point/);
  assert.equal(await tab.page.locator(".plot").count(), 2);
  assert.match(await tab.text(".status"), /gap/);
});

picture("a minimax shows the boxes where it is reached", async (tab) => {
  await tab.open(
    addressOf("var x, y in [-2, 2]\nminimize max(v in [-1, 1]: (x^2 - 1)^2 + (y - x*v)^2)"),
  );
  assertEncloses(await tab.bounds(), 0.75, 1e-5);
  const [inner] = numbersIn(await tab.text('.details dt:text-is("Best inner v") + dd'));
  assert.ok(Math.abs(inner) > 0.999);
  const marked = async (from, to) => {
    const { undecided, ink } = await tab.inks([from, 0.45], [to, 0.55]);
    return undecided + ink > 0;
  };
  assert.deepEqual(
    [await marked(0.3, 0.4), await marked(0.4, 0.6), await marked(0.6, 0.7)],
    [true, false, true],
  );
});

picture("a range has both its ends enclosed", async (tab) => {
  await tab.open(addressOf("range u in [0, 3]: u^2 - 2*u"));
  const [low, high] = await tab.bounds();
  assertEncloses([low, -1], -1, 1e-4);
  assertEncloses([3, high], 3, 1e-4);
});

const SPRING = "time t in [0, 6]\nx' = v\nv' = -x\nx(0) in [0.8, 1.2]\nv(0) = 0\n";

picture(
  "a tube is drawn against time and in the phase plane, and read at the cursor",
  async (tab) => {
    await tab.open(addressOf(SPRING));
    assertEncloses(await tab.bounds(), Math.cos(6), 0.4);
    assert.ok((await tab.inks()).inside > 0.03, "the inner estimate is drawn");
    await tab.click(1 / 6, 0.5);
    const [time, low, high] = numbersIn(await tab.text(".readout"));
    for (const start of [0.8, 1.2]) assertEncloses([low, high], start * Math.cos(time), 0.25);

    await tab.press("Phase plane");
    await tab.settled();
    assert.deepEqual([await tab.inkAt(0.5, 0.5), await tab.inkAt(0.5, 0.86)], [undefined, "tube"]);
  },
);

picture("guards and observations are drawn", async (tab) => {
  await tab.open(
    addressOf(
      "time t in [0, 4]\nx' = cases(x >= 1: -1, x <= 1: -x)\nx(0) in [1.5, 3]\nx(1) in [1.2, 1.6]",
    ),
  );
  assert.match(await tab.text(".legend"), /Observation.*Guard/s);
  assert.ok((await tab.inks([0.23, 0], [0.27, 1])).alarm > 0);
  assert.ok((await tab.inks([0.8, 0.2], [1, 0.6])).ink > 0);
});

picture("narrowing fills a table and a map", async (tab) => {
  const steps = "all i in 1..59: x[i+1] - x[i] in 1 +- 0.01 and y[i+1] - y[i] in cos(i/9) +- 0.01";
  await tab.open(
    addressOf(`var x[60], y[60] in [-99, 99]\nnarrow\nplot x, y\nx[1] = 0\ny[1] = 0\n${steps}`),
  );
  assertEncloses(
    numbersIn(await tab.text(".table tbody tr:nth-child(11) td:nth-child(2)")),
    10,
    0.3,
  );
  assert.ok((await tab.inks()).tube > 0.005);
  await tab.press("Next");
  assert.match(await tab.text(".pager"), /51–100 of 120/);
});
