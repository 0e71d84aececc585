// One browser and one server for a file of tests.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { serveSite } from "./site.mjs";
import { launchChromium, linkTo, Tab } from "./tab.mjs";

const PATIENCE_MS = 40_000;

export const site = await serveSite();
const browser = await launchChromium();

after(async () => {
  await browser.close();
  site.close();
});

/** @param {import("playwright-core").BrowserContextOptions} options */
async function openTab(options) {
  const viewport = { width: 1280, height: 760 };
  const context = await browser.newContext({ viewport, serviceWorkers: "block", ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const tab = new Tab(await context.newPage());
  context.on("request", (request) => {
    const address = request.url();
    if (/^https?:/.test(address) && !address.startsWith(site.address)) tab.faults.push(address);
  });
  return tab;
}

/** Leaves nothing of a test for the next one. */
async function wipe({ page, faults }) {
  await page.mouse.up();
  await page.goto("about:blank");
  const session = await page.context().newCDPSession(page);
  const { origin } = new URL(site.address);
  await session.send("Storage.clearDataForOrigin", { origin, storageTypes: "local_storage" });
  faults.length = 0;
}

let sharedTab, keptTab;

/**
 * A test that also fails if the page logs an error or asks anything of another site.
 * @param {string} name
 * @param {(tab: Tab) => Promise<void>} steps
 * @param {import("playwright-core").BrowserContextOptions} [ownProfile] a new one takes seconds
 */
export function scenario(name, steps, ownProfile) {
  test(name, async () => {
    const tab = ownProfile ? await openTab(ownProfile) : (sharedTab ??= await openTab({}));
    try {
      await steps(tab);
      assert.deepEqual(tab.faults, []);
    } finally {
      await (ownProfile ? tab.page.context().close() : wipe(tab));
    }
  });
}

/**
 * A scenario that needs no fresh page and leaves no dialog open, and so keeps the page of the one before: it starts
 * with `tab.open`.
 * @param {string} name
 * @param {(tab: Tab) => Promise<void>} steps
 */
export function picture(name, steps) {
  test(name, async () => {
    const tab = (keptTab ??= await openTab({}));
    try {
      await steps(tab);
      assert.deepEqual(tab.faults, []);
    } catch (error) {
      await wipe(tab);
      throw error;
    }
  });
}

/** @param {string | object} work a problem's text, or all that a link holds */
export function addressOf(work) {
  return site.address + linkTo(work);
}

/**
 * @param {number[]} bounds
 * @param {number} value
 * @param {number} width
 */
export function assertEncloses([low, high = low], value, width) {
  assert.ok(low <= value && value <= high, `${value} is not in [${low}, ${high}]`);
  assert.ok(high - low <= width, `[${low}, ${high}] is wider than ${width}`);
}

export const DISC = "# A disc\nvar x, y in [-2, 2]\nslider r = 1 in [0.5, 2]\nx^2 + y^2 <= r^2\n";

/** The numbers in a text, as the page writes them. */
export const numbersIn = (text) =>
  text
    .replaceAll("−", "-")
    .match(/-?\d+(\.\d+)?(e-?\d+)?/g)
    .map(Number);
