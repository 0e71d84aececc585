// The search field. A section is found if each word typed starts one of its words.

import { byId, type Child, element, fill } from "../ui/dom.ts";
import type { Section } from "./sections.js";

const MOST_FOUND = 12;
const EXCERPT = { before: 40, length: 170 };
/** What a word counts for in a section's heading and in its page's title. In the text it counts less than 2. */
const WEIGHTS = { heading: 4, page: 1 };

const wordsIn = (query: string): string[] => query.match(/[\p{L}\p{N}]+/gu) ?? [];
const starting = (...words: string[]): RegExp =>
  new RegExp(`(?<![\\p{L}\\p{N}])(${words.join("|")})`, "giu");

function scoreOf({ page, heading, text }: Section, patterns: RegExp[]): number {
  const scores = patterns.map((pattern) => {
    const count = (where: string): number => where.match(pattern)?.length ?? 0;
    const inText = (2 * count(text)) / (count(text) + 2);
    return WEIGHTS.heading * count(heading) + WEIGHTS.page * count(page) + inText;
  });
  return scores.includes(0) ? 0 : scores.reduce((sum, score) => sum + score, 0);
}

function best(sections: Section[], words: string[]): Section[] {
  const patterns = words.map((word) => starting(word));
  return sections
    .map((section) => ({ section, score: scoreOf(section, patterns) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .slice(0, MOST_FOUND)
    .map(({ section }) => section);
}

function entry({ address, page, heading, text }: Section, pattern: RegExp): HTMLElement {
  const marked = (words: string): Child[] =>
    words.split(pattern).map((part, index) => (index % 2 ? element("mark", {}, part) : part));
  const start = text.lastIndexOf(" ", text.search(pattern) - EXCERPT.before) + 1;
  const end = text.indexOf(" ", start + EXCERPT.length);
  const excerpt =
    (start > 0 ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)} …`);
  return element(
    "a",
    { href: address },
    element("b", {}, ...marked(heading)),
    heading !== page && element("small", {}, page),
    element("p", {}, ...marked(excerpt)),
  );
}

export function setUpSearch(): void {
  const search = byId("search", HTMLElement);
  const [query, found] = [byId("query", HTMLInputElement), byId("found", HTMLElement)];
  const say = (words: string): void => fill(found, element("p", { role: "status" }, words));
  const show = async (): Promise<void> => {
    const index = await import("./sections.js").catch(() => null);
    const words = wordsIn(query.value);
    found.hidden = words.length === 0 || !search.contains(document.activeElement);
    if (!index) return say("The index did not arrive. Check the connection, and reload the page.");
    const sections = best(index.SECTIONS, words);
    if (sections.length === 0) return say("No section has all of these words.");
    fill(found, ...sections.map((section) => entry(section, starting(...words))));
    found.scrollTop = 0;
  };
  search.hidden = false;
  query.addEventListener("input", show);
  query.addEventListener("focus", show);
  found.addEventListener("click", () => (found.hidden = true));
  search.addEventListener("focusout", ({ relatedTarget }) => {
    if (!search.contains(relatedTarget as Node | null)) found.hidden = true;
  });
  search.addEventListener("keydown", (event) => {
    const stops = [query, ...found.querySelectorAll("a")];
    const at = stops.findIndex((stop) => stop === event.target);
    if (event.key === "ArrowDown") stops[at + 1]?.focus();
    else if (event.key === "ArrowUp") stops[at - 1]?.focus();
    else if (event.key === "Enter" && at === 0 && !found.hidden) stops[1]?.click();
    else if (event.key === "Escape") stops[at]?.blur();
    else return;
    event.preventDefault();
  });
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.composedPath()[0] instanceof HTMLInputElement) return;
    event.preventDefault();
    query.select();
  });
}
