import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { DIST } from "./site.mjs";
import { addressOf, assertEncloses, DISC, scenario, site } from "./suite.mjs";
import { linkTo } from "./tab.mjs";

scenario("every example has a card, and shows its answer on the page", async (tab) => {
  await tab.visit(addressOf(DISC));
  await tab.press("Examples");
  const cards = await tab.page.locator(".card").evaluateAll((all) =>
    all.map((card) => ({
      id: card.dataset.example,
      title: card.querySelector("h4").textContent,
      described: card.querySelector("p").textContent.length > 40,
      pictured: card.querySelector(".thumbnail > *") !== null,
    })),
  );
  assert.ok(cards.length >= 10);
  assert.deepEqual(
    cards.filter(({ described, pictured }) => !described || !pictured),
    [],
  );
  await tab.page
    .locator(".card img")
    .first()
    .evaluate((image) => image.decode());
  await tab.press("Close");
  // That each runs to its reference values is the command line's test; here a first answer will do.
  for (const { id, title } of cards) {
    await tab.page.evaluate((fragment) => (location.hash = fragment), `#example=${id}`);
    await tab.until(
      (title) =>
        document.querySelector(".caption h1")?.textContent === title &&
        document.querySelector(".figures, .refusal"),
      title,
    );
    assert.equal(await tab.text("#fault"), "", id);
  }
});

scenario(
  "the guide and the reference are inside the site, and the guide's problems solve",
  async (tab) => {
    await tab.visit(addressOf(DISC));
    await tab.press("Language");
    assert.match(await tab.text("#reference"), /forall/);
    const problems = await tab.page.locator("#guide pre button").all();
    assert.ok(problems.length >= 5);
    for (const tryIt of problems) {
      await tab.press("Guide");
      await tryIt.click();
      await tab.settled();
      assert.match(await tab.text(".status"), /^Solved/);
    }
  },
);

scenario(
  "after one visit the site works offline, and a new version takes over",
  async (tab) => {
    await tab.visit(addressOf(DISC));
    await tab.page.waitForFunction(() => navigator.serviceWorker.controller);
    await tab.page.context().setOffline(true);
    site.sent.clear();
    await tab.visit(addressOf(DISC.replace("r = 1", "r = 2")));
    assertEncloses(await tab.bounds(), 4 * Math.PI, 0.3);
    assert.deepEqual(
      [...site.sent.keys()].filter((name) => name !== "service-worker.js"),
      [],
    );
    // The browser's offline switch does not reach a service worker's own requests.
    site.withheld.pattern = /\.png$/;
    await tab.press("Examples");
    const thumbnail = tab.page.locator(".card img").first();
    const width = await thumbnail.evaluate((image) =>
      image.decode().then(() => image.naturalWidth),
    );
    site.withheld.pattern = null;
    assert.equal(width, 240);
    await tab.press("Close");

    const [page, worker] = await Promise.all(
      ["index.html", "service-worker.js"].map((name) => readFile(join(DIST, name), "utf8")),
    );
    site.overrides.set("index.html", page.replace("Type a problem.", "A newer motto."));
    site.overrides.set("service-worker.js", worker.replace(/"[\w+/]{43}="/, '"newer"'));
    try {
      await tab.page.context().setOffline(false);
      await tab.page.evaluate(async () => void (await navigator.serviceWorker.ready).update());
      await tab.press("Reload");
      await tab.page.getByText("A newer motto").waitFor();
      await tab.settled();
      assert.equal((await tab.page.evaluate(() => caches.keys())).length, 1);
    } finally {
      site.overrides.clear();
    }
  },
  { serviceWorkers: "allow" },
);

scenario("the single file runs from disk", async (tab) => {
  await tab.visit(pathToFileURL(join(DIST, "boxwise.html")) + linkTo(DISC));
  assertEncloses(await tab.bounds(), Math.PI, 0.1);
  assert.equal(await tab.inkAt(0.52, 0.53), "inside");
  await tab.press("Examples");
  await tab.page
    .locator(".card img")
    .first()
    .evaluate((image) => image.decode());
});

scenario("one script tag puts live problems in another page", async (tab) => {
  await tab.visit(`${site.address}embed.html`);
  assert.equal(await tab.inkAt(0.76, 0.52), "inside");
  const [before] = await tab.bounds();
  await tab.page.getByRole("slider").first().press("End");
  await tab.page.locator('boxwise-plot .figure[data-state="complete"]').nth(1).waitFor();
  assert.ok((await tab.bounds())[0] > 2 * before);

  site.overrides.set("disc.bw", DISC);
  await tab.page
    .locator("boxwise-plot")
    .first()
    .evaluate((plot) => plot.setAttribute("src", "disc.bw"));
  await tab.page.getByRole("heading", { name: "A disc" }).waitFor();
});

scenario(
  "a browser without SIMD gets a plain message",
  async (tab) => {
    await tab.page.addInitScript(() => (WebAssembly.validate = () => false));
    await tab.page.goto(site.address);
    assert.match(await tab.text("#unsupported:visible"), /cannot run Boxwise/);
    assert.equal(await tab.page.locator("main").isVisible(), false);
  },
  {},
);

scenario(
  "a slow connection says that it is loading, and a broken one that it is broken",
  async (tab) => {
    let arrive;
    const arrival = new Promise((resolve) => (arrive = resolve));
    await tab.page.route("**/solver-starter-*", (route) => arrival.then(() => route.continue()));
    await tab.page.goto(addressOf(DISC), { waitUntil: "commit" });
    await tab.page.getByRole("heading", { name: "Loading" }).waitFor();
    await tab.page.evaluate(() => document.getAnimations().forEach((one) => one.finish()));
    assert.doesNotMatch(await tab.text("body"), /cannot run/);
    arrive();
    await tab.settled();
    assert.doesNotMatch(await tab.text("body"), /Loading/);

    await tab.page.route("**/solver-starter-*", (route) => route.abort());
    await tab.page.reload();
    assert.match(await tab.text("body"), /did not arrive/);
    assert.doesNotMatch(await tab.text("body"), /cannot run|Loading/);
    tab.faults = tab.faults.filter((fault) => !fault.includes("ERR_FAILED"));
  },
  {},
);

scenario(
  "opened from disk, the site points to the single file",
  async (tab) => {
    await tab.page.goto(String(pathToFileURL(join(DIST, "index.html"))));
    assert.doesNotMatch(await tab.text("body"), /cannot run|Loading/);
    // The browser has refused the site's modules.
    tab.faults.length = 0;
    await tab.page.getByRole("link", { name: "boxwise.html" }).click();
    await tab.settled();
    assertEncloses(await tab.bounds(), 0.62235, 0.01);
  },
  {},
);

scenario(
  "a browser without scripts is not left loading",
  async (tab) => {
    await tab.page.goto(site.address);
    assert.match(await tab.text(".notice:visible"), /cannot run Boxwise/);
  },
  { javaScriptEnabled: false },
);

scenario(
  "the dark theme follows the system, and the choice of another is kept",
  async (tab) => {
    await tab.visit(addressOf(DISC));
    assert.equal(await tab.inkAt(0.9, 0.9), "ink");
    await tab.press("Switch between light and dark");
    await tab.visit(addressOf(DISC));
    assert.equal(await tab.inkAt(0.9, 0.9), "outside");
  },
  { colorScheme: "dark" },
);

scenario(
  "a phone gets a sharp picture on its first screen, and a tap reads it",
  async (tab) => {
    await tab.visit(addressOf(DISC));
    assert.equal(await tab.page.evaluate(() => document.documentElement.scrollWidth), 390);
    assert.equal(
      await tab.page.locator("canvas").evaluate((canvas) => canvas.width / canvas.clientWidth),
      3,
    );
    await tab.page.touchscreen.tap(...(await tab.place(0.55, 0.55)));
    await tab.page.locator(".inspector").getByText("Proved inside").waitFor();
  },
  { viewport: { width: 390, height: 844 }, deviceScaleFactor: 3, hasTouch: true, isMobile: true },
);
