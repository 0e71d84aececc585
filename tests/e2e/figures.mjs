// The playground's figures for the benchmark. Times run from an input event to the pixel that answers it.

import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { FIRST_LOAD_KB, REST, serveSite } from "./site.mjs";
import { launchChromium, linkTo, Tab } from "./tab.mjs";

/** @typedef {{ name: string, value: number, unit: string, limit: number }} Figure */

const ROUNDS = 15;
const MILLION_BOXES = "var x, y in [-3, 3]\nprecision 0.0001\nsin(4*x*y) + cos(5*x) >= y/3";

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** @returns {Promise<Figure[]>} */
export async function figures() {
  const [site, browser] = [await serveSite(), await launchChromium()];
  try {
    const tab = new Tab(await browser.newPage({ viewport: { width: 1440, height: 900 } }));
    tab.page.setDefaultTimeout(120_000);
    const measured = [];
    for (const measure of [firstLoad, firstPicture, slider, streaming])
      measured.push(...(await measure(tab, site, browser)));
    if (tab.faults.length > 0) throw new Error(tab.faults[0]);
    return measured;
  } finally {
    await browser.close();
    site.close();
  }
}

async function firstLoad(tab, site, browser) {
  const sent = () => [...site.sent.values()].reduce((sum, bytes) => sum + bytes) / 1000;
  // Nothing that is fetched for later arrives here.
  const bare = new Tab(await browser.newPage({ serviceWorkers: "block" }));
  await bare.page.route(REST, () => {});
  await bare.visit(site.address);
  const first = sent();
  await bare.page.close();
  await tab.visit(site.address);
  await tab.page.waitForFunction(() => navigator.serviceWorker.controller);
  return [
    {
      name: "load up to the first picture, gzipped",
      value: first,
      unit: "kB",
      limit: FIRST_LOAD_KB,
    },
    { name: "all that works offline, gzipped", value: sent(), unit: "kB", limit: Infinity },
  ];
}

/** The milliseconds from the event that `act` causes until a place is blue, or is no longer. */
async function latency(tab, type, place, blue, act) {
  await tab.page.evaluate(
    ([type, [x, y], blue]) => {
      const isBlue = () => {
        const canvas = document.querySelector(".plot canvas");
        const { left, top } = canvas.getBoundingClientRect();
        const [red, , own] = canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data;
        return own > red + 80;
      };
      window.latency = new Promise((done) => {
        const watch = ({ timeStamp }) => {
          // A timer set during a frame runs once that frame has been drawn.
          const nextFrame = () => requestAnimationFrame(() => setTimeout(look));
          const look = () =>
            isBlue() === blue ? done(performance.now() - timeStamp) : nextFrame();
          nextFrame();
        };
        addEventListener(type, watch, { once: true, capture: true });
      });
    },
    [type, place, blue],
  );
  await act();
  const milliseconds = await tab.page.evaluate(() => window.latency);
  await tab.settled();
  return milliseconds;
}

async function firstPicture(tab) {
  const aircraft = await readFile(
    resolve(import.meta.dirname, "../../www/examples/control/aircraft.bw"),
    "utf8",
  );
  const times = [];
  for (let round = 0; round < ROUNDS / 3; round++) {
    await tab.type(`${aircraft}a >= 2`);
    const run = async () => {
      await tab.page.keyboard.press("Shift+Home");
      await tab.page.keyboard.insertText("#");
      await tab.page.keyboard.press("ControlOrMeta+Enter");
    };
    times.push(await latency(tab, "beforeinput", await tab.place(0.1, 0.52), true, run));
  }
  return [
    {
      name: "the aircraft, from Run to its first picture",
      value: median(times),
      unit: "ms",
      limit: 200,
    },
  ];
}

async function slider(tab, site) {
  await tab.visit(`${site.address}#example=robotics/clearance`);
  // This place is 0.7 from the obstacle's path, so the slider's two ends disagree on it.
  const [place, times] = [await tab.place((Math.PI / 4 + 1) / 4, 3.7 / 4), []];
  for (let round = 0; round < ROUNDS; round++) {
    const clear = round % 2 === 1;
    const move = () => tab.page.getByRole("slider").press(clear ? "Home" : "End");
    times.push(await latency(tab, "input", place, clear, move));
  }
  return [
    {
      name: "clearance, from a slider's move to the new picture",
      value: median(times),
      unit: "ms",
      limit: 50,
    },
  ];
}

async function streaming(tab, site, browser) {
  await tab.visit(site.address + linkTo(MILLION_BOXES.replace("0.0001", "0.1")));
  const [x, y] = await tab.place(0.5, 0.5);
  await tab.page.getByLabel("Precision").fill("0.0001");
  await browser.startTracing(tab.page, { categories: ["disabled-by-default-devtools.timeline"] });
  await tab.page.mouse.move(x, y);
  await tab.page.mouse.down();
  const goOn = tab.page.getByRole("button", { name: "Go on" });
  for (
    let step = 0;
    step < 120 || (await tab.page.locator('[data-state="solving"]').count());
    step++
  ) {
    await tab.page.mouse.move(x + 90 * Math.sin(step / 9), y + 60 * Math.cos(step / 7));
    if (await goOn.count()) await goOn.dispatchEvent("click");
  }
  await tab.page.mouse.up();
  await tab.settled();
  const { traceEvents } = JSON.parse(await browser.stopTracing());

  const boxes = Number((await tab.text(".details div:last-child dd")).replaceAll(",", ""));
  if (!(boxes >= 1e6)) throw new Error(`only ${boxes} boxes were streamed`);
  const main = traceEvents.filter(({ args }) => args?.name === "CrRendererMain");
  const tasks = traceEvents.filter(
    ({ name, pid, tid }) =>
      name === "RunTask" && main.some((thread) => thread.pid === pid && thread.tid === tid),
  );
  if (tasks.length === 0) throw new Error("the trace has no main thread");
  const longest = (clock) =>
    tasks.reduce((most, task) => Math.max(most, task[clock] ?? 0), 0) / 1000;
  const name = `longest main-thread task, panning while ${(boxes / 1e6).toFixed(1)} million boxes arrive`;
  return [
    { name, value: longest("dur"), unit: "ms", limit: 50 },
    { name: "the same, in processor time", value: longest("tdur"), unit: "ms", limit: 50 },
  ];
}
