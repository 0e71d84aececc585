// Sails to a proved point of the polar diagram, and plays the voyage beside the picture.

import { button, element, fill } from "../../ui/dom.ts";
import { plain } from "../../ui/numbers.ts";
import { onThemeChange, paletteOf } from "../../ui/palette.ts";
import type { PointAction } from "../../views/view.ts";
import { HERREROS_BOAT, type State } from "./boat.ts";
import { CHART, Chart } from "./chart.ts";
import { boatIn } from "./text.ts";
import { sailTo, STEP_SECONDS, type Voyage } from "./voyage.ts";

/** However long the voyage, it plays for at most this long, and at least this much faster than life. */
const PLAY_SECONDS = 7;
const LEAST_PACE = 4;

export const sailing: PointAction = {
  applies: ({ outline }) =>
    outline.plot?.polar === true &&
    outline.variables.map(({ name }) => name).join() === "heading,speed",
  invitation: "Click a proved point, and the boat sails to that heading and speed.",
  open({ point: [heading, speed] }, { outline, text }, signal) {
    const boat = boatIn(text, outline.sliders);
    const wind = outline.sliders.find(({ name }) => name === "wind")?.value ?? HERREROS_BOAT.wind;
    const voyage = sailTo({ heading, speed }, boat ?? { ...HERREROS_BOAT, wind });
    const parts = voyage
      ? player(voyage, signal)
      : [element("p", {}, "The simulated boat has no trim for this course.")];
    const caveat = `The diagram is a proof. This voyage is a simulation, in floating point. ${
      boat
        ? `It follows the constants in the text, with a wind of ${plain(boat.wind)} m/s.`
        : `It does not follow the text, whose equations it cannot read: the boat is Herrero's, in a wind of ${plain(wind)} m/s.`
    }`;
    const section = element(
      "section",
      { class: "voyage", "aria-live": "off" },
      element("strong", {}, "Simulation"),
      ...parts,
      element("p", { class: "hint" }, caveat),
    );
    requestAnimationFrame(() => section.scrollIntoView({ block: "nearest" }));
    return section;
  },
};

function player({ trim, states, arrives }: Voyage, signal: AbortSignal): HTMLElement[] {
  const canvas = element("canvas", {
    role: "img",
    "aria-label": "The boat and its track, with the wind from the top",
    width: Math.round(CHART.width * devicePixelRatio),
    height: Math.round(CHART.height * devicePixelRatio),
  });
  const [gauges, ending] = [element("dl"), element("p", { class: "ending", role: "status" })];
  const [chart, last] = [new Chart(states), states.length - 1];
  const stepsPerMs = Math.max(last / PLAY_SECONDS, LEAST_PACE / STEP_SECONDS) / 1000;
  const outcome = arrives
    ? `On course after ${Math.round(last * STEP_SECONDS)} s.`
    : "The controller does not settle on this course.";
  let [start, request] = [0, 0];

  const show = (): void => {
    const step = Math.min(last, Math.floor((performance.now() - start) * stepsPerMs));
    const [context, palette] = [canvas.getContext("2d"), paletteOf(canvas)];
    context?.setTransform(canvas.width / CHART.width, 0, 0, canvas.width / CHART.width, 0, 0);
    if (context && palette) chart.draw(context, palette, step);
    fill(gauges, ...gaugesOf(states[step]));
    fill(ending, step === last ? outcome : `The sail is being set to ${degrees(trim.sail)}.`);
    if (step < last) redraw();
  };
  const redraw = (): void => {
    cancelAnimationFrame(request);
    request = requestAnimationFrame(show);
  };
  const play = (): void => {
    start = performance.now();
    redraw();
  };
  play();
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) start = -Infinity;
  onThemeChange(redraw, signal);
  signal.addEventListener("abort", () => cancelAnimationFrame(request));
  return [canvas, gauges, element("div", { class: "outcome" }, ending, button("Replay", play))];
}

function gaugesOf({ heading, speed, sail, rudder }: State): HTMLElement[] {
  const turn = 2 * Math.PI;
  const gauges = {
    Heading: degrees(((heading % turn) + turn) % turn),
    Speed: `${speed.toFixed(2)} m/s`,
    Sail: degrees(sail),
    Rudder: degrees(rudder),
  };
  return Object.entries(gauges).map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value)),
  );
}

function degrees(radians: number): string {
  return `${Math.round((radians * 180) / Math.PI)}°`.replace("-", "−");
}
