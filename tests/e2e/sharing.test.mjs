import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { addressOf, assertEncloses, DISC, picture, scenario, site } from "./suite.mjs";
import { linkTo } from "./tab.mjs";

scenario("a link holds the problem, its sliders and the view", async (tab) => {
  await tab.visit(addressOf(DISC));
  await tab.page.getByRole("slider").press("End");
  await tab.page.mouse.move(...(await tab.place(0.8, 0.8)));
  await tab.page.mouse.wheel(0, -400);
  await tab.page.locator(".plot.moved").waitFor();
  await tab.settled();
  const seen = async () => [await tab.bounds(), await tab.hover(0.1, 0.1)];
  const before = await seen();
  const link = await tab.share();
  assert.match(link, /#v1=[\w-]+$/);
  await tab.visit(link);
  assertEncloses(await tab.bounds(), 4 * Math.PI, 0.3);
  assert.deepEqual(await seen(), before);
});

scenario("a link made by the first release still opens", async (tab) => {
  const fragment = await readFile(join(import.meta.dirname, "samples/link-v1.txt"), "utf8");
  await tab.visit(site.address + fragment.trim());
  assertEncloses(await tab.bounds(), 2.25 * Math.PI, 0.3);
  assert.match(await tab.hover(0.5, 0.5), /inside\nx = (1|0\.99).*y = (1|0\.99)/);
});

picture("pictures, tables and results are exported", async (tab) => {
  await tab.open(addressOf(DISC));
  const result = JSON.parse(await tab.exported("JSON"));
  assertEncloses([result.volume.inner, result.volume.outer], Math.PI, 0.1);
  const rows = String(await tab.exported("CSV"))
    .trim()
    .split("\n");
  assert.equal(rows.length, 1 + result.boxes.inner.length + result.boxes.boundary.length);
  assert.match(String(await tab.exported("SVG")), /<svg[^]*A disc[^]*<\/svg>/);
  const png = await tab.exported("PNG");
  const middle = await tab.page.evaluate(async (bytes) => {
    const image = await createImageBitmap(
      new Blob([Uint8Array.from(atob(bytes), (byte) => byte.charCodeAt(0))]),
    );
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context.drawImage(image, 0, 0);
    return [image.width, ...context.getImageData(image.width / 2, image.height / 2, 1, 1).data];
  }, png.toString("base64"));
  assert.ok(
    middle[0] > 1500 && middle[3] > middle[1] + 80,
    `a large picture, blue in the middle: ${middle}`,
  );
});

scenario("a stranger's text stays text", async (tab) => {
  const markup = '<img src=x onerror="alert(1)"></title><script>alert(1)</script>';
  const text = `# ${markup}\n# ${markup}\n# Source: ${markup}\nvar x in [0, 1] # <b>bold</b>\nx <= 0.5`;
  await tab.visit(addressOf(text));
  assert.equal(await tab.text(".caption h1"), markup);
  assert.doesNotMatch(String(await tab.exported("SVG")), /<img|<script/);
  await tab.type(`data "${markup.replaceAll('"', "")}"\n<b>`);
  await tab.press("Examples");
  assert.equal(
    await tab.page.locator("main :is(img, script), #drafts :is(img, script, b)").count(),
    0,
  );
});

scenario("the security policy refuses a script in the markup", async (tab) => {
  await tab.visit(addressOf(DISC));
  const ran = await tab.page.evaluate(() => {
    document.body.append(
      Object.assign(document.createElement("script"), { text: "window.ran = true" }),
    );
    return "ran" in window;
  });
  assert.equal(ran, false);
  assert.match(tab.faults.pop(), /Content Security Policy/);
});

scenario("a link that is cut short, too new or a bomb gets a message", async (tab) => {
  const links = [
    [linkTo(DISC).slice(0, -9), /damaged/],
    ["#v2=abc", /newer version/],
    [linkTo("#".repeat(50e6)), /more than 1 MB/],
  ];
  for (const [fragment, message] of links) {
    await tab.page.goto("about:blank");
    await tab.page.goto(site.address + fragment);
    assert.match(await tab.text("#toast:popover-open"), message);
  }
});

scenario("a link that asks for too much cannot freeze the tab", async (tab) => {
  const many = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");
  const texts = [
    "var x, y, z in [-1, 1]\nprecision 1e-300\nsin(1e9*x*y*z) >= 0",
    "var x in [0, 1]\nall i in 1..1000000000: x <= i",
    `var x in [0, 1]\n${"(".repeat(300_000)}`,
    `${many(5000, (index) => `slider s${index} = 0 in [0, 1]`)}\nvar x in [0, 1]\nx <= s1`,
    "var p[20000] in [0, 1]\np[1] <= p[2]",
  ];
  await tab.visit(addressOf(DISC));
  for (const text of texts) {
    await tab.page.evaluate((fragment) => (location.hash = fragment), linkTo(`# Greedy\n${text}`));
    await tab.page.getByRole("heading", { name: "Greedy" }).waitFor();
    await tab.page.locator(".figures, .refusal").waitFor();
    await tab.press("New");
    await tab.type(DISC);
    assertEncloses(await tab.bounds(), Math.PI, 0.1);
  }
});

/** A seeded choice among some values. */
function chooser(seed) {
  return (values) => values[(seed = (seed * 48271) % 2147483647) % values.length];
}

picture("fuzzed links open or are refused, without a fault", async (tab) => {
  const pick = chooser(2024);
  const number = () => pick([0, 1, 2, -1, 0.5, 7, 1e308, -1e308, 5e-324, 2 ** 53]);
  const junk = () => pick([null, true, "polar", "__proto__", {}, [], [[]], number()]);
  const mostly = (make) => (pick([0, 1, 1, 1]) ? make() : junk());
  const list = (length) =>
    mostly(() => Array.from({ length: pick([length, length, 1, 9]) }, () => mostly(number)));
  const texts = [
    `${DISC}precision 0.1`,
    "var a in [0, 2*pi]\nvar r, z in [0, 1]\nvar n in 1..3\nprecision 0.5\nr*n <= a + z",
    "time t in [0, 1]\nx' = v\nv' = -x\nx(0) = 1\nv(0) = 0",
    "var x, y, z in [-1, 1]\nx = y\ny = z\nz = 0.5",
    "var x, y in [-1, 1]\nminimize x^2 + y^2",
  ];
  await tab.open(addressOf(DISC));
  for (let round = 0; round < 30; round++) {
    const view = {
      axes: list(2),
      slice: list(4),
      extent: mostly(() => ({ x: list(2), y: list(2) })),
      camera: mostly(() => ({ yaw: number(), pitch: number() })),
      mode: mostly(() => pick(["flat", "polar", "solid", "phase"])),
      cursor: mostly(number),
    };
    const title = `Round ${round}`;
    const sliders = mostly(() => ({ r: number(), ["__proto__"]: number() }));
    const files = mostly(() => ({ [String(junk())]: pick(["", "AAAA", 7]) }));
    const link = linkTo({
      text: `# ${title}\n${pick(texts)}`,
      view,
      sliders,
      files,
      precision: pick([null, -1, 1e308, "1"]),
    });
    const at = pick([...link].map((_, index) => index).slice(4));
    for (const fragment of [
      link.slice(0, at) + pick(["", "%", "=", "A"]) + link.slice(at + 2),
      link,
    ]) {
      await tab.page.evaluate((hash) => (location.hash = hash), fragment);
    }
    await tab.page.getByRole("heading", { name: title, exact: true }).waitFor();
    await tab.settled();
    assert.equal(await tab.page.locator(".figure").getAttribute("data-state"), "complete", link);
  }
});
