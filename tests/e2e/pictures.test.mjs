import assert from "node:assert/strict";
import { addressOf, picture, site } from "./suite.mjs";

const textOf = async (tab, selector) => (await tab.text(selector)).replaceAll("\u00a0", " ");

picture("an equation is a curve, and each relation has its colour", async (tab) => {
  await tab.open(addressOf("var x, y in [-4, 4]\ny = sin(x)"));
  assert.equal(await tab.text(".figures"), "A curve");
  assert.doesNotMatch(await tab.text(".rail"), /Undecided|Area/);
  const { inside, undecided } = await tab.inks();
  assert.ok(inside > 0.001 && inside < 0.02 && undecided === 0);
  assert.ok((await tab.inks([0.69, 0.615], [0.7, 0.635])).inside > 0, "the crest is at (π/2, 1)");
  assert.match(await tab.wordsOf("SVG"), /^A curve/);

  await tab.type("var x, y in [-4, 4]\ny < 3\ny = 1 - x\nx > 2");
  assert.match(await tab.text(".legend"), /y < 3.*y = 1 - x.*x > 2.*All at once/s);
  assert.ok((await tab.inks([0.2, 0.55], [0.5, 0.85])).alarm > 0, "the line, where x > 2 fails");
  assert.ok((await tab.inks([0.8, 0.1], [1, 0.35])).ink > 0, "the line, where all hold");
  assert.match(await tab.wordsOf("SVG"), /y = 1 - x.*all at once/);
});

picture("one variable gives intervals, or roots on a graph", async (tab) => {
  await tab.open(addressOf("var k in [0, 20]\nk > 0 and (k - 5.4)*(k - 12) > 0"));
  assert.equal(await textOf(tab, ".figures"), "≈ 0 to ≈ 5.4,\n≈ 12 to 20");
  assert.match(await tab.text(".table tbody tr"), /5\.39999\d+\].*5\.40000\d+\]/s);

  await tab.type("var x in [-3, 3]\nx^2 = 4");
  assert.match(await tab.text(".legend"), /Graph sampled, not proved/);
  assert.ok((await tab.inks([0.45, 0], [0.55, 0.15])).inside > 0, "the graph dips at 0");
  assert.match(await tab.wordsOf("SVG"), /left side − right side.*sampled, not proved/);
});

picture("an optimum lies on contours and its feasible set", async (tab) => {
  await tab.open(addressOf("var x, y in [-2, 2]\nx^2 + y^2 <= 1\nminimize x + y"));
  for (const words of [await tab.text(".legend"), await tab.wordsOf("SVG")])
    assert.match(words, /Constraints:? proved to hold.*Contours.*sampled, not proved/s);
  assert.match(await tab.hover(0.33, 0.33), /best point/);
});

picture("logarithmic axes go into a link, and the domain can follow the view", async (tab) => {
  const text = "var w in [0.01, 100]\nvar m in [0.001, 10]\nm*sqrt(1 + w^2) <= 1";
  await tab.open(addressOf(text));
  assert.match(await tab.hover(0.25, 0.6), /inside\nw = 0\.(09|1)\d*, m = 0\.2/);
  await tab.page.getByLabel("Logarithmic m").uncheck();
  await tab.open(await tab.share());
  assert.match(await tab.hover(0.25, 0.6), /outside\nw = 0\.(09|1)\d*, m = (5\.9|6)/);
  assert.match(await tab.wordsOf("SVG"), /0\.01 0\.1 1 10 100/);

  await tab.open(addressOf("var x, y in [-2, 2]  # plane\ny < x"));
  await tab.page.getByLabel("Zoom out").click();
  await tab.press("Extend the domain to this view");
  await tab.settled();
  assert.match(await tab.text(".cm-content"), /^var x, y in \[-4, 4\] +# plane\ny < x/);
  assert.equal(await tab.inkAt(0.9, 0.2), "inside");
});

picture("a counterexample lies on a graph", async (tab) => {
  await tab.open(addressOf("forall u in [0, 3]: u^2 <= 4"));
  assert.match(await tab.text(".claim .legend"), /Counterexample.*Does not hold proved.*sampled/s);
  assert.ok((await tab.inks([0.66, 0], [1, 1])).ink > 0);
  assert.equal((await tab.inks([0, 0], [0.6, 1])).ink, 0);
});

picture("a log is matched by column, read by its times and visited by alarm", async (tab) => {
  await tab.open(`${site.address}#example=control/tank-faults`);
  const rows = Array.from({ length: 900 }, (_, row) => {
    const time = new Date(Date.UTC(2024, 4, 1, 0, row)).toISOString().slice(0, 16);
    return `${time},${row === 700 ? 1.3 : 1},1,1`;
  });
  await tab.drop("plant.csv", ["when,LT101,lower,inflow", ...rows].join("\n"));
  await tab.press("LT101");
  await tab.settled();
  assert.match(await tab.text(".answer"), /Row 701\s+At 2024-05-01T11:40/);
  await tab.press("Next alarm");
  assert.match(await tab.hover(0.5, 0.5), /Row 701: a fault is proved\nAt 2024-05-01T11:40/);
});

picture("a polar diagram has no seam", async (tab) => {
  const text = "var a in [0, 2*pi]\nvar r in [0, 2]\nplot a, r polar\nr < 1.5 + sin(a)/4";
  await tab.open(addressOf(text));
  assert.ok((await tab.inks([0.6, 0.48], [0.75, 0.52])).inside > 0.99);
});
