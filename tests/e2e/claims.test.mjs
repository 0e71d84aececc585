// What the page and its exports say must not only be true: it must not pass for more than it is.

import assert from "node:assert/strict";
import { addressOf, DISC, picture, scenario, site } from "./suite.mjs";

const PICTURES = ["SVG", "PNG"];
const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

/** The figure and both of its pictures must say each of these. */
async function assertSaidEverywhere(tab, ...patterns) {
  const texts = [(await tab.text(".figure")).replace(/\s+/g, " ")];
  for (const format of PICTURES) texts.push(await tab.wordsOf(format));
  for (const text of texts) for (const pattern of patterns) assert.match(text, pattern);
}

/** Both pictures must bound this measure, and say each of these. */
async function assertPicturesState(tab, measure, ...patterns) {
  for (const format of PICTURES) {
    const words = await tab.wordsOf(format);
    const [, low, high] = words.match(/between (\S+) and (\S+)/) ?? [];
    assert.ok(Number(low) <= measure && measure <= Number(high), words);
    for (const pattern of patterns) assert.match(words, pattern);
  }
}

picture("a verdict says that it speaks of the given ranges", async (tab) => {
  for (const text of [
    "var x in [-1, 1]\nx^2 = 4",
    "var x in [-1, 3]\nx^2 = 4",
    "var x in [-1, 1]\nx^2 > 4",
    "var x in [-1, 1]\nminimize x",
    "var x in [-1, 1]\nx >= 2\nminimize x",
    "var x in [-1, 1]\nnarrow\nx >= 2",
    "exists x in [-1, 1]: x >= 2",
  ]) {
    await tab.open(addressOf(text));
    await assertSaidEverywhere(tab, /the given ranges/);
  }
});

picture("a verdict says when it speaks of whole numbers, or of relaxed equations", async (tab) => {
  for (const text of ["var s in 0..8\ns^2 = 2", "exists s in 0..8000: s^2 = 2"]) {
    await tab.open(addressOf(text));
    await assertSaidEverywhere(tab, /whole numbers count for s\b/);
  }
  await tab.open(addressOf("var x, y in [0, 1]\nrelax 0.125\nx = y"));
  await assertSaidEverywhere(tab, /relaxed by 0\.125/);
});

picture("a worst case says that it is one", async (tab) => {
  await tab.open(addressOf("var x in [0, 2]\nparam p in [1, 2]\nmaximize p*x"));
  await assertSaidEverywhere(tab, /worst-case optimum/i, /every allowed parameter/);
  await tab.open(addressOf("var x in [0, 2]\nparam p in [1, 2]\np*x <= 1"));
  await assertSaidEverywhere(tab, /worst-case (set|region)/);
});

picture("an optimum past 1e300 is not called unbounded", async (tab) => {
  await tab.open(addressOf("var x in [0, inf]\nminimize max(-x^2, -1e400)"));
  assert.doesNotMatch(await tab.text(".figures"), /Unbounded/);
  assert.match(await tab.text(".remark"), /does not prove the problem unbounded/);
});

scenario(
  "a warning is on a phone's first screen, in an embed and in the pictures",
  async (tab) => {
    const text = "var s in 0.0..8.0\ns^2 = 2";
    await tab.open(addressOf(text));
    const [warning] = JSON.parse(await tab.exported("JSON")).warnings;
    const shown = tab.page.locator(".warnings p");
    assert.equal(await shown.innerText(), `Warning ${warning.replaceAll("`", "")}`);
    const { y, height } = await shown.boundingBox();
    assert.ok(y > 0 && y + height < 844);
    assert.match(await tab.text(".status"), /with 1 warning/);
    for (const format of PICTURES) assert.match(await tab.wordsOf(format), /Warning: /);
    await tab.type(DISC);
    assert.equal(await shown.count(), 0);

    await tab.open(`${site.address}embed.html`);
    const embed = tab.page.locator("boxwise-plot").first();
    await embed.evaluate((plot, text) => (plot.textContent = text), text);
    await embed.locator(".warnings p").waitFor();
  },
  PHONE,
);

picture("a picture of a slice or a window states the figures of the whole", async (tab) => {
  const ball =
    "var x, y, z in [-1, 1]\nslider r = 1 in [0.5, 1]\nprecision 0.1\nhypot(x, hypot(y, z)) <= r";
  const view = { mode: "flat", slice: [null, null, 0.25] };
  await tab.open(addressOf({ text: ball, view, sliders: { r: 0.75 } }));
  await assertPicturesState(tab, (4 / 3) * Math.PI * 0.75 ** 3, /slice at z = 0\.25/, /r = 0\.75/);

  await tab.open(addressOf({ text: DISC, view: { extent: { x: [0.7, 0.72], y: [0.7, 0.72] } } }));
  await assertPicturesState(tab, Math.PI, /a window/, /the whole problem/, /r = 1\b/);
  await tab.press("Reset the view");
  for (const format of PICTURES) assert.doesNotMatch(await tab.wordsOf(format), /a window/);
});

/** The colours of the exported SVG at points that its ticks place. */
async function svgColoursAt(tab, ...points) {
  const svg = String(await tab.exported("SVG"));
  const page = await tab.page.context().newPage();
  await page.setContent(`<body style="margin: 0">${svg}`);
  const colours = await page.evaluate((points) => {
    const tick = (anchor, value) =>
      [...document.querySelectorAll(`text[text-anchor="${anchor}"]`)].find(
        ({ textContent }) => textContent === String(value).replace("-", "−"),
      );
    return points.map(([x, y]) => {
      const point = new DOMPoint(
        Number(tick("middle", x).getAttribute("x")) + 3,
        Number(tick("end", y).getAttribute("y")),
      );
      const fills = [...document.querySelectorAll("path[fill]")];
      return fills.findLast((path) => path.isPointInFill(point)).getAttribute("fill");
    });
  }, points);
  await page.close();
  return colours;
}

picture(
  "an SVG leaves ground beyond the domain blank, and fills whole numbers' cells",
  async (tab) => {
    const [blank, outside, inside] = ["#ffffff", "#eeece5", "#2f6db5"];
    const view = { extent: { x: [-4, 4], y: [-4, 4] } };
    await tab.open(addressOf({ text: "var x, y in [-2, 2]\ny < x", view }));
    assert.deepEqual(await svgColoursAt(tab, [3, -3], [-1, 1], [1, -1]), [blank, outside, inside]);
    await tab.open(addressOf("var n in 1..4\nvar y in [0, 4]\nn <= 2"));
    assert.deepEqual(await svgColoursAt(tab, [2, 2], [3, 2]), [inside, outside]);
  },
);

picture("a stopped monitor says how many rows of how many it has examined", async (tab) => {
  await tab.open(`${site.address}#example=control/tank-faults`);
  // Stop is pressed at the first report of the long record, however fast the machine.
  await tab.page.evaluate(() => {
    const status = document.querySelector(".status");
    const observer = new MutationObserver(() => {
      if (!/Solving · (?!0 |300 )\d/.test(status.textContent)) return;
      observer.disconnect();
      status.querySelector(".stop").click();
    });
    observer.observe(status, { childList: true, subtree: true });
  });
  await tab.drop("long.csv", `upper,lower,inflow\n${"1,1,1\n".repeat(300_000)}`);
  await tab.page.getByRole("button", { name: "Go on" }).waitFor();
  await tab.settled();
  const [, rows] = (await tab.text(".figures")).match(/None in the first ([\d,]+) of 300,000 rows/);
  const examined = new RegExp(`first ${rows.replaceAll(",", ",?")} of 300,?000 rows`);
  await assertSaidEverywhere(tab, examined, /not examined/i);
  assert.match(String(await tab.exported("CSV")), examined);
  assert.equal(
    (await tab.inks([0.9, 0], [1, 1])).tube,
    0,
    "the axis goes on past the last row examined",
  );
  assert.ok((await tab.inks([0.9, 0], [1, 1])).outside > 0.9, "and that part is shaded");
});

picture("a tube that ends early is stated at the very time that it has reached", async (tab) => {
  await tab.open(addressOf("time t in [0, 2]\nx' = x^2\nx(0) = 1"));
  const time = Number((await tab.text(".answer h2")).match(/t = (\S+)/)[1]);
  const [low, high] = await tab.bounds();
  assert.ok(low <= 1 / (1 - time) && 1 / (1 - time) <= high, `${low} to ${high} at ${time}`);
  await assertSaidEverywhere(tab, /not reached/i);
  assert.equal(await tab.page.getByRole("button", { name: "Go on" }).count(), 0);
});

picture("a table or a list that goes on out of sight says so", async (tab) => {
  await tab.open(`${site.address}#example=equations/crossings`);
  assert.equal(await tab.text(".pager:visible"), "16 rows");
  await tab.open(addressOf("var p[15] in [0, 1]\nminimize sum(i in 1..15: p[i])"));
  assert.match(await tab.text(".details"), /and 3 more/);
});
