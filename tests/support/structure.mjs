// The two rules of the layout: a folder imports only from earlier layers, and no files import each other in a ring.

import { posix } from "node:path";

/** The folders and top-level files of src/, from the lowest. The command line and wasm share the last layer. */
const LAYERS = [
  ...[
    "order parcel",
    "interval",
    "model",
    "syntax",
    "check",
    "eval",
    "rewrite",
    "guess",
    "contract",
    "search",
  ],
  ...["ode", "logic", "tasks", "export", "solver", "share", "threads", "verify", "cli wasm"],
].map((layer) => layer.split(" "));

/** All that the independent checker may share with the engine. */
const OPEN_TO_CHECKER = /^src\/(check|interval|model\/statement)(\/|\.rs$)/;

const partOf = (file) => file.split("/")[1].replace(/\.rs$/, "");
const layerOf = (file) => LAYERS.findIndex((layer) => layer.includes(partOf(file)));

/** One line for each pair of files. */
function described(imports) {
  const items = new Map();
  for (const { from, to, item } of imports) {
    const pair = `${from} -> ${to}`;
    items.set(pair, (items.get(pair) ?? new Set()).add(item));
  }
  return [...items].map(([pair, names]) => `${pair}: ${[...names].join(", ")}`).sort();
}

/** The imports that break the order of the layers, or that involve a folder which has no place in it. */
export function layerFaults(imports) {
  const isAllowed = ({ from, to }) => {
    if (from === "src/lib.rs" || partOf(from) === partOf(to)) return true;
    if (partOf(from) === "check") return OPEN_TO_CHECKER.test(to);
    return layerOf(to) >= 0 && layerOf(to) < layerOf(from);
  };
  return described(imports.filter((edge) => !isAllowed(edge)));
}

/** The imports that lie on a ring. */
export function ringFaults(imports) {
  const used = imports.filter(({ isUsed }) => isUsed);
  const reach = new Map(used.map(({ from }) => [from, new Set()]));
  for (const { from, to } of used) reach.get(from).add(to);
  // A loop over a set also visits what is added meanwhile.
  for (const reached of reach.values())
    for (const file of reached) for (const next of reach.get(file) ?? []) reached.add(next);
  return described(used.filter(({ from, to }) => reach.get(to)?.has(from)));
}

/** The relative imports of JavaScript and TypeScript files, those of types included. */
export function scriptImports(sources) {
  const stem = (file) => file.replace(/\.(ts|m?js)$/, "");
  const files = new Map([...sources.keys()].map((file) => [stem(file), file]));
  return [...sources].flatMap(([from, text]) =>
    [...text.matchAll(/\b(?:from|import)\s*\(?"(\.[^"]*)"/g)].flatMap(([, item]) => {
      const named = stem(posix.join(from, "..", item));
      const to = files.get(named) ?? files.get(`${named}/index`);
      return to ? [{ from, to, item, isUsed: true }] : [];
    }),
  );
}
