// Markdown tables, printed row by row as the figures come in.

/** A section cannot run on this machine, which is no failure. */
export class Unavailable extends Error {}

export const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

export function heading(...names) {
  row(...names);
  row(...names.map((_, column) => (column === 0 ? "---" : "--:")));
}

export const figure = (value) => String(Number(value.toPrecision(3)));
export const times = (ratio) => `${figure(ratio)}×`;

/** A figure, in bold if it is past its target. */
export const atMost = (value, limit) => (value <= limit ? figure(value) : `**${figure(value)}**`);

/** A run's time; in bold if it is past its target or the search did not finish. */
export function duration({ seconds, result }, limit = Infinity) {
  return result.status === "complete"
    ? atMost(seconds, limit)
    : `**${figure(seconds)}, ${result.status}**`;
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
