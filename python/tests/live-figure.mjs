// For test_pictures.py: in the page given, a disc follows its slider and a monitor finds its fault, with no request.

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { launchChromium } from "../../tests/e2e/tab.mjs";

const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1000, height: 1300 } });
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(process.argv[2]).href);
  const [disc, leak] = [0, 1].map((index) => page.locator("iframe").nth(index).contentFrame());

  await disc.getByRole("heading", { name: "</script><b>$& {x}" }).waitFor();
  await disc
    .getByText(/3\.[01]\d/)
    .first()
    .waitFor();
  await disc.getByRole("slider").first().press("End");
  await disc
    .getByText(/12\.\d/)
    .first()
    .waitFor();
  await leak.getByText(/row 4/i).first().waitFor();
  assert.deepEqual(
    requests.filter((address) => /^https?:/.test(address)),
    [],
  );
} finally {
  await browser.close();
}
