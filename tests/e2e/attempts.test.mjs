// What a newcomer types without reading the manual, and the fixes that the editor offers for it.
// BOXWISE_ATTEMPTS may name a JSON file with a list of further texts, of which nine in ten must get an
// answer, and the rest a message.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { addressOf, assertEncloses, DISC, picture, scenario } from "./suite.mjs";

const MOST_FIXES = 4;
const LEAST_SHARE = 0.9;

/** Types a text, and takes the first fix for as long as it has a fault. */
async function attempt(tab, text, { waits = true } = {}) {
  const { page } = tab;
  const isRead = () => page.locator('#fault[aria-busy="false"]').waitFor({ state: "attached" });
  await page.locator(".cm-content").focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
  const taken = [];
  for (;;) {
    await isRead();
    const fix = page.locator(".note.fault .fix").first();
    if (taken.length === MOST_FIXES || (await fix.count()) === 0) break;
    taken.push(await fix.innerText());
    await fix.click();
  }
  if (waits) await tab.settled();
  else await page.locator('.figure:not([data-state="solving"]), .stop:visible').first().waitFor();
  const [message] = await page.locator(".note.fault p, #fault p").allInnerTexts();
  return { text, taken, message };
}

/** Each text, with the figure that its answer must enclose. */
const MEANT = [
  ["x^2 + y^2 <= 4", 4 * Math.PI],
  ["|x| + 2|y| <= 2", 4],
  ["var u, v in [0, 2]\nuv >= 1", 3 - Math.log(4)],
  ["var x, y in [0, 1]\ny <= Sqrt(x)", 2 / 3],
  ["var x, y in [0, 4]\nminimize 3x + 5y subject to x + y >= 2", 6],
  [String.raw`$\frac{x^2}{9} + \frac{y^{2}}{4} \leq 1$`, 6 * Math.PI],
  ["var x, y in [0, 1]\ny\\le\\sqrt[3]{x}", 3 / 4],
  ["var x, y in [-2, 2]\n(np.hypot(x, y) < 1) & (y > 0)", Math.PI / 2],
  ["var x, y in [0, 1]\ny <= x.^3;  % under the cubic", 1 / 4],
  ["g = @(u) (u - 1).^2 + 3;\nfminbnd(g, -2, 2)", 3],
];

picture("first attempts give the answer meant, as typed or after their fixes", async (tab) => {
  await tab.open(addressOf(DISC));
  for (const [text, figure] of MEANT) {
    assert.equal((await attempt(tab, text)).message, undefined, text);
    assertEncloses(await tab.bounds(), figure, figure / 5);
  }
});

picture("a conversion is shown first, and can be undone", async (tab) => {
  const latex = String.raw`\frac{x}{2} \le y`;
  await tab.open(addressOf(`var x, y in [0, 1]\n${latex}`));
  assert.equal(await tab.text(".note pre"), "x/2 <= y");
  assert.equal(await tab.text(".cm-line:nth-child(2)"), latex);
  await tab.page.locator(".cm-content").press("Alt+Enter");
  await tab.settled();
  assertEncloses(await tab.bounds(), 0.75, 0.02);
  await tab.page.keyboard.press("ControlOrMeta+z");
  assert.equal(await tab.text(".cm-line:nth-child(2)"), latex);
});

picture("a problem that runs with a warning is offered the edit that ends it", async (tab) => {
  await tab.open(addressOf("time t in [0, 1]\nx' = -x"));
  assert.notEqual(await tab.text(".warnings"), "");
  await tab.page.locator(".note.suggestion .fix").first().click();
  await tab.settled();
  assert.match(await tab.text(".cm-content"), /x\(0\)/);
  assert.equal(await tab.text(".warnings"), "");
});

if (process.env.BOXWISE_ATTEMPTS) {
  scenario("most attempts of a file get an answer, and the rest a message", async (tab) => {
    const texts = JSON.parse(await readFile(process.env.BOXWISE_ATTEMPTS, "utf8"));
    await tab.visit(addressOf(DISC));
    const outcomes = [];
    for (const text of texts) outcomes.push(await attempt(tab, text, { waits: false }));
    const refused = outcomes.filter(({ message }) => message !== undefined);
    const answered = texts.length - refused.length;
    const asTyped = outcomes.filter(({ message, taken }) => !message && taken.length === 0).length;
    console.log(`${answered} of ${texts.length} get an answer, ${asTyped} as typed`, refused);
    assert.ok(answered >= LEAST_SHARE * texts.length);
    for (const { text, message, taken } of refused) {
      assert.ok(message.length > 20, `no help for ${text}`);
      assert.deepEqual(taken, [], `a fix leads nowhere for ${text}`);
    }
  });
}
