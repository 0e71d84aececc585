import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { DIST } from "./site.mjs";
import { addressOf, assertEncloses, DISC, picture, scenario, site } from "./suite.mjs";
import { linkTo } from "./tab.mjs";

scenario("a starter is ready to edit, and the gallery is searched", async (tab) => {
  await tab.visit(addressOf(DISC));
  await tab.press("Region");
  await tab.page.getByRole("heading", { name: "A region" }).waitFor();
  await tab.page.keyboard.type(" and x >= 0");
  await tab.settled();
  assertEncloses(await tab.bounds(), 0.75 * Math.PI, 0.1);

  await tab.press("Examples");
  assert.equal(await tab.text("#fields h3"), "First steps");
  await tab.page.keyboard.type("SAILBOAT herrero");
  const found = tab.page.locator(".card:visible h4");
  assert.match((await found.allInnerTexts())[0], /How fast/);
  assert.ok((await found.count()) < 5);
  await tab.page.keyboard.type(" zebra");
  assert.match(await tab.text("#found"), /Nothing matches/);
});

picture("the problem is typeset as it was read, and its text stays text", async (tab) => {
  await tab.open(addressOf("var x, y in [1, 2]\ny <= 1/(2x) + sqrt(x) # <b>note</b>"));
  assert.match(await tab.page.locator('.typeset[data-line="2"] mfrac').textContent(), /^1.*2.*x/);
  assert.equal(await tab.page.locator("#statements msqrt").count(), 1);
  await tab.page.locator('.typeset[data-line="2"]').click();
  assert.equal(await tab.text(".cm-activeLineGutter"), "2");

  const name = "<img src=x>.csv";
  const files = { [name]: btoa("h\n1\n2\n") };
  const text = `data "${name}"\nconst hs = column(h)\nvar x in [0, 3]\nx <= hs[2]`;
  await tab.open(addressOf({ text, files }));
  await tab.page.locator("#statements", { hasText: name }).waitFor();
  assert.equal(await tab.page.locator("#statements img").count(), 0);
});

picture("a half-open range is typed key by key", async (tab) => {
  await tab.open(addressOf(DISC));
  await tab.press("New");
  await tab.page.keyboard.type("forall x in (0, 1]: x > 0");
  assert.equal(await tab.text(".cm-line"), "forall x in (0, 1]: x > 0");
});

scenario("a typed slider value is solved for, saved and embedded", async (tab) => {
  await tab.visit(addressOf(DISC));
  const value = tab.page.getByLabel("Value of r");
  for (const typed of ["1,2345", "7"]) {
    await value.fill(typed);
    await value.press("Enter");
  }
  assert.match(await value.evaluate((input) => input.validationMessage), /from 0.5 to 2/);
  await tab.settled();
  assertEncloses(await tab.bounds(), Math.PI * 1.2345 ** 2, 0.15);
  await tab.page.locator("#statements mn", { hasText: "1.2345" }).waitFor();
  assert.equal(String(await tab.exported("Problem (.bw)")), DISC.replace("r = 1", "r = 1.2345"));

  await tab.press("Share");
  await tab.page.waitForFunction(() => document.querySelector("#embed-code").value);
  const code = await tab.page.getByLabel("Embed code").inputValue();
  site.overrides.set("mine.html", `<!doctype html><link rel="icon" href="data:,">${code}`);
  await tab.visit(`${site.address}mine.html`);
  assertEncloses(await tab.bounds(), Math.PI * 1.2345 ** 2, 0.15);
  await tab.page.getByRole("slider").press("End");
  const opener = tab.page.getByRole("link", { name: "Open in playground" });
  await tab.settled();
  await tab.visit(await opener.getAttribute("href"));
  assertEncloses(await tab.bounds(), 4 * Math.PI, 0.3);
});

picture(
  "an animated slider moves by itself, and stops at a value that is solved for",
  async (tab) => {
    await tab.open(addressOf(DISC));
    await tab.press("Animate r");
    await tab.page.locator('[aria-valuetext^="1."]').waitFor();
    await tab.press("Animate r");
    await tab.settled();
    const radius = Number(await tab.page.getByLabel("Value of r").inputValue());
    assertEncloses(await tab.bounds(), Math.PI * radius ** 2, 0.3);
  },
);

scenario("the divider follows the pointer and the keys, and is remembered", async (tab) => {
  await tab.visit(addressOf(DISC));
  const width = async () => Math.round((await tab.page.locator("#input").boundingBox()).width);
  await tab.page.mouse.move(await width(), 300);
  await tab.page.mouse.down();
  await tab.page.mouse.move(640, 300);
  await tab.page.mouse.up();
  assert.equal(await width(), 640);
  await tab.page.getByRole("separator").press("ArrowLeft");
  await tab.visit(addressOf(DISC));
  assert.equal(await width(), Math.round(0.48 * 1280));
});

scenario("untitled drafts are named by what they ask", async (tab) => {
  await tab.visit(addressOf(DISC));
  await tab.type("var x in [-5, 5]\nprecision 0.1\nx^3 <= 2");
  await tab.page.waitForURL(/#draft/);
  await tab.press("Examples");
  assert.equal(await tab.text("#drafts .title"), "x^3 <= 2");
});

scenario(
  "large data survives a reload, or the page says that it will not",
  async (tab) => {
    const table = `h,remark\n2,${"padding ".repeat(80_000)}\n`;
    const text = 'data "old.csv"\nconst hs = column(h)\nvar x in [0, 3]\nx <= hs[1]';
    await tab.visit(addressOf(text));
    await tab.drop("large.csv", table);
    await tab.page.locator('#unkept[aria-busy="false"]').waitFor({ state: "attached" });
    await tab.page.reload();
    await tab.settled();
    assertEncloses(await tab.bounds(), 2, 0.05);

    await tab.page.evaluate(() => {
      IDBObjectStore.prototype.put = () => {
        throw new DOMException("full", "QuotaExceededError");
      };
    });
    await tab.drop("other.csv", table);
    assert.match(await tab.text("#unkept p"), /other\.csv is too large to keep/);
    await tab.page.reload();
    assert.match(await tab.text("#unkept p"), /other\.csv was too large/);
  },
  {},
);

scenario("the one-file build shares a code, which another playground opens", async (tab) => {
  await tab.visit(pathToFileURL(join(DIST, "boxwise.html")) + linkTo(DISC));
  const code = await tab.share();
  assert.match(code, /^#v1=/);
  await tab.visit(addressOf("var x in [0, 1]\nx <= 0.5"));
  await tab.page.locator(".cm-content").evaluate((editor, code) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", code);
    editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
  }, code);
  await tab.page.getByRole("heading", { name: "A disc" }).waitFor();
});

scenario("the page links to the manual, and states its version", async (tab) => {
  await tab.visit(addressOf(DISC));
  assert.match(await tab.text(".version"), /^\d+\.\d+\.\d+/);
  const manual = await tab.page
    .getByRole("link", { name: "Manual", exact: true })
    .getAttribute("href");
  await tab.page.goto(site.address + manual);
  await tab.page.locator("main").getByRole("link", { name: "Guarantees" }).last().click();
  await tab.page.waitForURL(/guarantees\.html$/);
  assert.match(await tab.text("main"), /proved/);
});

scenario(
  "a phone shows the picture, a tapped point's witness, the text and its fault together",
  async (tab) => {
    await tab.visit(addressOf("var x, y in [-2, 2]\nexists a in [0, 1]: x^2 + y^2 <= a"));
    const assertInSight = async (selector, pane) => {
      const boxes = [selector, pane].map((one) => tab.page.locator(one).first().boundingBox());
      const [box, frame] = await Promise.all(boxes);
      const isInside = box.y >= frame.y && box.y + box.height <= frame.y + frame.height + 1;
      assert.ok(isInside && frame.y + frame.height <= 845, `${selector} is out of sight`);
    };
    await assertInSight(".plot", "#output");
    await tab.page.touchscreen.tap(...(await tab.place(0.55, 0.55)));
    await assertInSight(".witness", "#output");
    await tab.type("var x, y in [-2, 2]\nx^2 + why^2 <= 1");
    await assertInSight(".note.fault", "#editor");
    await assertInSight(".plot", "#output");
  },
  { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true },
);
