import assert from "node:assert/strict";
import { assertEncloses, scenario, site } from "./suite.mjs";

scenario(
  "after one visit the manual is searched offline, and its figures are live",
  async (tab) => {
    const { page } = tab;
    await page.goto(`${site.address}manual/index.html`);
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    site.withheld.pattern = /^(?!manual\/service-worker)/;
    try {
      await page.keyboard.press("/");
      await page.keyboard.type("oven gains work");
      await page.locator("#found mark", { hasText: "work" }).first().waitFor();
      await page.keyboard.press("Enter");
      await page.waitForURL(/tutorial\.html#find-the-gains-that-work$/);

      const solved = page.locator('.live .figure[data-state="complete"]').first();
      await solved.waitFor();
      assertEncloses(await tab.bounds(), 13.715, 0.1);
      const opener = page.getByRole("link", { name: "Open in playground" }).first();
      const link = await opener.getAttribute("href");
      await solved.getByRole("slider").press("Home");
      await solved.locator(".figures", { hasText: "20.2" }).waitFor();
      assertEncloses(await tab.bounds(), 20.25, 0.1);
      assert.notEqual(await opener.getAttribute("href"), link);
    } finally {
      site.withheld.pattern = null;
    }
  },
  { serviceWorkers: "allow" },
);
