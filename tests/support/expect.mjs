// Checks a result against the `# expect ...` comments of its problem.

import assert from "node:assert/strict";

const NUMBER = /-?(?:\d+\.?\d*(?:e[-+]?\d+)?|inf)/g;
/** Summing millions of box volumes is not exact. */
const ROUNDING = 1e-9;

const real = (bound) =>
  typeof bound === "string" ? Number(bound.replace("inf", "Infinity")) : bound;
const holds = ([lo, hi], value, error = 0) =>
  real(lo) <= value + error && value - error <= real(hi);
const covers = (box, point, error = 0) =>
  box.length === point.length && box.every((side, index) => holds(side, point[index], error));
const width = ([lo, hi]) => real(hi) - real(lo);
const everyOther = (values, first) => values.filter((_, index) => index % 2 === first);
const encloses = (field) => (result, value, error) =>
  result[field] !== null && holds(result[field], value, error);

const EXPECTATIONS = {
  volume: ({ volume: { inner, boundary } }, value, error = 0) =>
    holds([inner, real(inner) + real(boundary)], value, error + ROUNDING * value),
  boundary: ({ volume }, limit) => real(volume.boundary) <= limit,
  member: ({ boxes }, ...point) =>
    [boxes.inner, boxes.boundary].some((list) => list.some((box) => covers(box, point))),
  stranger: ({ boxes }, ...point) => !boxes.inner.some((box) => covers(box, point)),
  empty: ({ hull, roots, optimum }) => hull === null || roots?.length === 0 || optimum === null,
  roots: ({ roots }, count) => roots.length === count && roots.every((root) => root.unique),
  clusters: ({ roots }, limit) => roots.length <= limit,
  root: ({ roots }, ...point) =>
    roots.some(({ box }) => covers(box, point, 1e-8 * Math.max(1, ...point.map(Math.abs)))),
  side: ({ hull }, place, lo, hi, slack) =>
    [lo, hi].every((end) => holds(hull[place - 1], end)) &&
    hull[place - 1].every((end) => holds([lo, hi], real(end), slack)),
  optimum: encloses("optimum"),
  lower: encloses("lower"),
  upper: encloses("upper"),
  gap: ({ optimum, lower, upper }, limit) =>
    (optimum ? [optimum] : [lower, upper]).every((end) => width(end) <= limit),
  // The costs lie on the front of a minimum, and both staircases pass within the last number of them.
  tradeoff: ({ attained, bound }, ...numbers) => {
    const error = numbers.pop();
    const beats = (vectors, margin) =>
      vectors.some((vector) => vector.every((cost, i) => real(cost) <= numbers[i] + margin));
    const designs = attained.map(({ costs }) => costs);
    const isBetween = beats(bound, ROUNDING) && !beats(designs, -ROUNDING);
    return isBetween && beats(designs, error) && !beats(bound, -error);
  },
  final: (result, ...bounds) =>
    [0, 1].every((end) => covers(result.final, everyOther(bounds, end))),
  widths: ({ final }, ...limits) =>
    final.length === limits.length && final.every((side, i) => width(side) <= limits[i]),
  reached: ({ reached }, first, last) => holds([first, last], reached),
  alarm: ({ alarms }, first, last) => holds([first, last], Math.min(...alarms)),
  quiet: ({ alarms }) => alarms.length === 0,
  switch: ({ switches = [] }, time) => switches.some((times) => holds(times, time)),
  partial: ({ status }) => status === "complete" || status === "limit",
  warning: ({ warnings = [] }, words) => warnings.some((warning) => warning.includes(words)),
  // The "result" is then what the solver threw.
  error: ({ line, message }, place, word) => line === Number(place) && message.includes(word),
  true: ({ truth }) => truth === true,
  false: ({ truth }) => truth === false,
  unrefuted: ({ truth }) => truth === true || truth === null,
  unproved: ({ truth }) => truth === false || truth === null,
};

function argumentsOf(word, rest) {
  if (word === "warning") return [rest.trim()];
  if (word === "error") return rest.trim().split(/\s+/);
  return (rest.replaceAll("+-", "").match(NUMBER) ?? []).map(real);
}

export function expectations(text) {
  return [...text.matchAll(/^(?:#|%|\/\/) expect (\w+)(.*)$/gm)].map(([line, word, rest]) => {
    assert.ok(Object.hasOwn(EXPECTATIONS, word), `unknown: ${line}`);
    return { line, word, values: argumentsOf(word, rest) };
  });
}

export const expects = (text, ...words) =>
  expectations(text).some(({ word }) => words.includes(word));

export const needsBoxes = (text) => expects(text, "member", "stranger");

/** Throws unless every expectation holds, and the search ran to its end if none of them says otherwise. */
export function assertExpected(text, result) {
  const shown = JSON.stringify({ ...result, boxes: undefined, slices: undefined }).slice(0, 600);
  if (!expects(text, "reached", "partial", "error")) assert.equal(result.status, "complete", shown);
  for (const { line, word, values } of expectations(text))
    assert.ok(EXPECTATIONS[word](result, ...values), `${line}: ${shown}`);
}
