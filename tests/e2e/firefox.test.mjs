import assert from "node:assert/strict";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { serveSite } from "./site.mjs";
import { findBrowser } from "./tab.mjs";

test("Firefox proves the aircraft and paints it", async (context) => {
  const site = await serveSite();
  context.after(site.close);
  const executablePath = findBrowser("FIREFOX", ["firefox-esr", "firefox"]);
  const browser = await puppeteer.launch({ browser: "firefox", executablePath, timeout: 90_000 });
  context.after(() => browser.close());
  const [page, faults] = [await browser.newPage(), []];
  page.on("pageerror", (error) => faults.push(error.message));
  await page.setViewport({ width: 1280, height: 760 });
  await page.goto(site.address);
  const solved = () => {
    // On a busy machine the search may meet its time limit first.
    document.querySelector('[data-state="limit"] .status .primary')?.click();
    return document.querySelector('.figure[data-state="complete"] .plot[aria-busy="false"]');
  };
  await page.waitForFunction(solved, { timeout: 90_000, polling: 200 });

  const [low, high] = await page.$$eval(".figures b", (all) =>
    all.map((figure) => Number(figure.textContent)),
  );
  assert.ok(low <= 0.62235 && 0.62235 <= high && high - low < 0.01, `[${low}, ${high}]`);
  const blue = await page.$eval("canvas", (canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return (
      (4 * data.filter((byte, at) => at % 4 === 2 && byte > data[at - 2] + 80).length) / data.length
    );
  });
  assert.ok(blue > 0.2 && blue < 0.35, `${blue} of the canvas is blue`);
  assert.deepEqual(faults, []);
});
