import assert from "node:assert/strict";
import { addressOf, assertEncloses, DISC, picture, scenario, site } from "./suite.mjs";

picture("zooming solves again down to the pixel, as deep as doubles go", async (tab) => {
  await tab.open(addressOf("var x, y in [0, 2]\nprecision 0.2\nx^2 + y^2 <= 2"));
  assert.ok((await tab.inks()).undecided > 0.01);
  await tab.page.locator("canvas").focus();
  for (const doublings of [4, 36]) {
    for (let step = 0; step < doublings; step++) await tab.page.keyboard.press("+");
    await tab.settled();
    const { inside, outside } = await tab.inks();
    assert.ok(inside > 0.47 && outside > 0.47, `${inside} inside and ${outside} outside`);
  }
  for (let step = 0; step < 30; step++) await tab.page.keyboard.press("+");
  await tab.settled();
  assert.equal(await tab.inkAt(0.05, 0.05), "inside");
  await tab.press("Reset the view");
  await tab.settled();
  assert.ok(Math.abs((await tab.inks()).inside - Math.PI / 8) < 0.06);
});

picture("dragging pans, and hovering tells what is proved", async (tab) => {
  await tab.open(addressOf(DISC));
  assert.match(await tab.hover(0.55, 0.55), /Proved inside\nx = 0\.(19|2)/);
  assert.match(await tab.hover(0.85, 0.5), /Proved outside/);
  await tab.page.mouse.move(...(await tab.place(0.3, 0.5)));
  await tab.page.mouse.down();
  await tab.page.mouse.move(...(await tab.place(0.6, 0.5)), { steps: 3 });
  await tab.page.mouse.up();
  await tab.settled();
  assert.match(await tab.hover(0.85, 0.5), /Proved inside/);
});

picture("a click shows the aircraft's three deflections", async (tab) => {
  await tab.open(`${site.address}#example=control/aircraft`);
  await tab.click(0.2, 0.55);
  await tab.page.locator(".witness").waitFor();
  const names = await tab.page.locator(".witness dt").allTextContents();
  assert.deepEqual(names, ["aileron", "elevator", "rudder"]);
  const a = Number(/a\s=\s([\d.]+)/.exec(await tab.text(".inspector .coordinates"))[1]);
  const e = Number(await tab.page.locator(".witness dd").nth(1).getAttribute("title"));
  const pitch =
    -12 -
    125 * e +
    e ** 2 +
    6 * e ** 3 +
    a * (95 - 21 * e + 17 * e ** 2) +
    a ** 2 * (81 * e - 202) +
    139 * a ** 3;
  assert.ok(Math.abs(pitch) < 1e-4, `the pitch moment is ${pitch}`);
});

const CONE = "var x, y, z in [-1, 1]\nprecision 0.04\nhypot(x, y) <= z - 0.2";

picture("three variables are turned, projected and sliced", async (tab) => {
  await tab.open(addressOf(CONE));
  const picture = () => tab.page.locator("canvas").evaluate((canvas) => canvas.toDataURL());
  const before = await picture();
  assert.ok((await tab.inks()).inside > 0.01);
  await tab.page.mouse.move(...(await tab.place(0.5, 0.5)));
  await tab.page.mouse.down();
  await tab.page.mouse.move(...(await tab.place(0.6, 0.7)));
  await tab.page.mouse.up();
  await tab.settled();
  assert.notEqual(await picture(), before);

  await tab.press("Flat");
  await tab.settled();
  const shadow = (Math.PI * 0.8 ** 2) / 4;
  assertEncloses([(await tab.inks()).inside, 1 - (await tab.inks()).outside], shadow, 0.15);
  assert.match(await tab.hover(0.55, 0.55), /Proved inside for some z/);
  await tab.page.getByLabel("Slice at z").check();
  await tab.settled();
  assert.equal((await tab.inks()).inside, 0);

  await tab.page.getByLabel("Up", { exact: true }).selectOption("z");
  await tab.settled();
  assert.deepEqual([await tab.inkAt(0.51, 0.9), await tab.inkAt(0.51, 0.4)], ["inside", "outside"]);
});

picture("the shadow of a surface is never shown as inside", async (tab) => {
  const text = "var x, y, z in [-1, 1]\nprecision 0.05\nx^2 + y^2 + z^2 = 0.5";
  await tab.open(addressOf({ text, view: { mode: "flat" } }));
  const { inside, undecided } = await tab.inks();
  assert.equal(inside, 0);
  assert.ok(undecided > Math.PI / 8);
});

picture("a gap in a shadow shows, however thin", async (tab) => {
  for (const gap of ["x != 0.0123", "y != 0"]) {
    await tab.open(
      addressOf({ text: `var x, y, z in [-1, 1]\nprecision 0.1\n${gap}`, view: { mode: "flat" } }),
    );
    const { inside, undecided } = await tab.inks();
    assert.ok(inside > 0.9 && undecided > 0.0005 && undecided < 0.01, `${gap}: ${undecided}`);
  }
});

picture("a heading is drawn in polar axes", async (tab) => {
  await tab.open(
    addressOf("var a in [0, 2*pi]\nvar r in [0, 2]\nplot a, r polar\nr <= 1 + cos(a)"),
  );
  assert.deepEqual([await tab.inkAt(0.8, 0.54), await tab.inkAt(0.2, 0.54)], ["inside", "outside"]);
});

scenario(
  "a search is stopped, goes on, and says why it gets nowhere",
  async (tab) => {
    await tab.page.addInitScript(() =>
      Object.defineProperty(navigator, "hardwareConcurrency", { value: 3 }),
    );
    await tab.page.goto(
      addressOf("var x, y in [0, 3]\nprecision 1e-7\nasinh(sinh(x*y)) >= x*y or x <= 1"),
    );
    await tab.page.getByText("has stopped shrinking").waitFor();
    assert.match(await tab.text(".status"), /3[0-3]% decided/);
    assert.equal(await tab.page.evaluate(() => crossOriginIsolated), false);
    assert.ok(tab.page.workers().length >= 4, "three solvers and the painter");
    await tab.press("Stop");
    await tab.settled();
    assert.match(await tab.text(".status"), /Stopped/);
    assertEncloses(await tab.bounds(), 9 - 1e-9, 6.1);
    await tab.press("Go on");
    await tab.page.getByRole("button", { name: "Stop" }).waitFor();
  },
  {},
);

scenario("the keyboard alone reads the picture", async (tab) => {
  await tab.visit(addressOf(DISC));
  while (!(await tab.page.evaluate(() => document.activeElement.matches("canvas"))))
    await tab.page.keyboard.press("Tab");
  await tab.page.getByText("Proved inside").waitFor();
  for (let step = 0; step < 6; step++) await tab.page.keyboard.press("ArrowRight");
  await tab.page.getByText("Proved outside").waitFor();
});
