import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { addressOf, assertEncloses, DISC, picture, scenario, site } from "./suite.mjs";

scenario("the first screen proves the aircraft, and an edit redraws it", async (tab) => {
  await tab.visit(site.address);
  assertEncloses(await tab.bounds(), 0.62235, 0.01);
  assert.ok(Math.abs((await tab.inks()).inside - 0.62235 / 2) < 0.02);

  await tab.type(DISC);
  assertEncloses(await tab.bounds(), Math.PI, 0.1);
  assert.equal(await tab.inkAt(0.52, 0.53), "inside");
  assert.equal(await tab.inkAt(0.9, 0.9), "outside");
  assert.ok(Math.abs((await tab.inks()).inside - Math.PI / 16) < 0.01);
  assert.ok((await tab.inks([0.73, 0.49], [0.77, 0.51])).undecided > 0);

  await tab.page.getByLabel("Precision").fill("0.001");
  await tab.page.keyboard.press("Enter");
  await tab.settled();
  assertEncloses(await tab.bounds(), Math.PI, 0.012);
});

picture("a fault is underlined, and the last picture stays", async (tab) => {
  await tab.open(addressOf(DISC));
  await tab.type(DISC.replace("y^2", "why^2"));
  assert.equal(await tab.text(".faulty"), "why");
  assert.match(await tab.text("#fault"), /Line 4.*why/s);
  assert.match(await tab.text(".cm-line:has(.faulty) + .note"), /why/);
  assert.equal(await tab.inkAt(0.52, 0.53), "inside");
  await tab.type(DISC.replace("<=", ">="));
  assert.equal(await tab.text("#fault"), "");
  assert.equal(await tab.inkAt(0.52, 0.53), "outside");
});

picture("a fault that is out of sight is named at the foot of the editor", async (tab) => {
  await tab.open(addressOf(`${DISC}${"\n".repeat(90)}x <= why`));
  await tab.page.locator("#fault:not(.unseen)").waitFor();
  await tab.press("Line 95");
  await tab.page.locator("#fault.unseen").waitFor({ state: "attached" });
  assert.match(await tab.text(".note.fault"), /why/);
});

picture("words are highlighted, and completed with help", async (tab) => {
  await tab.open(addressOf(DISC));
  assert.equal(await tab.text(".cm-line .keyword"), "var");
  await tab.page.locator(".cm-line").last().click();
  await tab.page.keyboard.type("hyp");
  assert.match(await tab.text(".cm-tooltip-autocomplete li"), /hypot.*the length of/s);
  await tab.page.locator(".cm-tooltip-autocomplete li").first().click();
  assert.match(await tab.text(".cm-content"), /hypot\(x, y\)/);
});

picture("a slider redraws while it is held", async (tab) => {
  await tab.open(addressOf(DISC));
  const { x, y, width, height } = await tab.page.getByRole("slider").boundingBox();
  await tab.page.mouse.move(x + width / 3, y + height / 2);
  await tab.page.mouse.down();
  await tab.page.mouse.move(x + width, y + height / 2, { steps: 12 });
  await tab.settled();
  assertEncloses(await tab.bounds(), 4 * Math.PI, 0.3);
  assert.equal(await tab.inkAt(0.9, 0.53), "inside");
  await tab.page.mouse.up();
});

picture(
  "a slider of whole numbers moves in whole steps, and shows the value solved for",
  async (tab) => {
    const text = "var x in [0, 8]\nslider n = 2 in 1..5\nprecision 0.001\nx <= n";
    await tab.open(addressOf(text));
    await tab.page.getByRole("slider").press("ArrowRight");
    await tab.settled();
    assert.equal(await tab.page.getByLabel("Value of n").inputValue(), "3");
    assertEncloses(await tab.bounds(), 3, 0.01);
    await tab.open(addressOf({ text, sliders: { n: 3.5 } }));
    assert.equal(await tab.page.getByLabel("Value of n").inputValue(), "4");
    assertEncloses(await tab.bounds(), 4, 0.01);
  },
);

picture(
  "the precision box says when it overrides the text, and yields to an edit of it",
  async (tab) => {
    const stating = (precision) => `${DISC}precision ${precision}`;
    const exportedBoxes = async () => JSON.parse(await tab.exported("JSON")).count.boundary;
    await tab.open(addressOf(stating(0.2)));
    const coarse = await exportedBoxes();
    await tab.type(stating(0.01));
    await tab.press("Coarser");
    await tab.settled();
    await tab.type(stating(0.2));
    assert.equal(await exportedBoxes(), coarse);
    assert.equal(await tab.page.getByLabel("Precision").inputValue(), "");

    await tab.open(addressOf({ text: stating(0.2), precision: 0.01 }));
    assert.match(await tab.text("#override"), /0\.01, not at the text’s 0\.2/);
    assert.ok((await exportedBoxes()) > coarse);
    await tab.press("Use the text’s");
    await tab.settled();
    assert.equal(await tab.text("#override"), "");
    assert.equal(await exportedBoxes(), coarse);
  },
);

scenario("a draft survives a reload and the choice of an example", async (tab) => {
  await tab.visit(addressOf(DISC));
  await tab.type(DISC.replace("A disc", "My own disc"));
  await tab.page.reload();
  await tab.settled();
  assert.equal(await tab.text(".caption h1"), "My own disc");

  await tab.press("Examples");
  await tab.page.locator('[data-example="sets/ring"] button').click();
  await tab.settled();
  assert.notEqual(await tab.text(".caption h1"), "My own disc");
  await tab.press("Examples");
  await tab.press("My own disc");
  await tab.settled();
  assertEncloses(await tab.bounds(), Math.PI, 0.1);
});

scenario("a draft stored by the first release still opens", async (tab) => {
  const stored = await readFile(join(import.meta.dirname, "samples/draft-v1.json"), "utf8");
  await tab.visit(addressOf(DISC));
  await tab.page.evaluate((draft) => localStorage.setItem("boxwise.draft.old", draft), stored);
  await tab.visit(`${site.address}#draft=old`);
  assertEncloses(await tab.bounds(), 2.25 * Math.PI, 0.3);
});

const HALF_SQUARE = {
  "half.bw": Buffer.from("\ufeffvar x, y in [0, 1]\r\nx + y ≤ 1", "utf16le"),
  "half.bch": Buffer.from("Variables\n x in [0,1];\n y in [0,1];\nConstraints\n x+y<=1;\nend\n"),
};

scenario("an .nl model is opened, as text or binary", async (tab) => {
  // The least of 3x + 1 for x in [2, 5].
  const header = "3 1 1 0\n1 0 1 0 0\n0 0\n0 0\n0 0 0\n0 0 1 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n";
  const whole = (...values) => Buffer.from(Int32Array.from(values).buffer);
  const real = (...values) => Buffer.from(Float64Array.from(values).buffer);
  const parts = [
    `b${header}O`,
    whole(0, 0),
    "n",
    real(1),
    "b0",
    real(2, 5),
    "G",
    whole(0, 1, 0),
    real(3),
  ];
  const text = Buffer.from(`g${header}O0 0\nn1\nb\n0 2 5\nG0 1\n0 3\n`);
  await tab.open(addressOf(DISC));
  for (const buffer of [text, Buffer.concat(parts.map((part) => Buffer.from(part)))]) {
    await tab.press("New");
    const picker = tab.page.waitForEvent("filechooser");
    await tab.press("Open");
    await (await picker).setFiles({ name: "model.nl", buffer, mimeType: "text/plain" });
    await tab.page.locator(".figures").waitFor();
    await tab.settled();
    assertEncloses(await tab.bounds(), 7, 0.02);
  }
});

picture("files are opened and dropped", async (tab) => {
  await tab.open(addressOf(DISC));
  const json = (await import("../../dist/boxwise.js")).convert(HALF_SQUARE["half.bw"], "json");
  for (const [name, buffer] of Object.entries({
    ...HALF_SQUARE,
    "half.json": Buffer.from(await json),
  })) {
    await tab.press("New");
    const picker = tab.page.waitForEvent("filechooser");
    await tab.press("Open");
    await (await picker).setFiles({ name, buffer, mimeType: "text/plain" });
    await tab.page.locator(".figures").waitFor();
    await tab.settled();
    assertEncloses(await tab.bounds(), 0.5, 0.02);
  }
  await tab.page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(["# Dropped\nvar x in [0, 3]\nx^2 <= 2"], "dropped.bw"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  });
  await tab.page.getByRole("heading", { name: "Dropped" }).waitFor();
  await tab.settled();
  assertEncloses(await tab.bounds(), Math.SQRT2, 0.02);
});
