// The manual as the site holds it.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import test from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { filesUnder, ROOT } from "../support/project.mjs";

const FOLDER = join(ROOT, "dist/manual");
/** The playground holds some pages too, in its drawer. */
const PAGES = [...filesUnder(FOLDER, /\.html$/), join(ROOT, "dist/index.html")];

const valuesOf = (page, attribute) =>
  [...readFileSync(page, "utf8").matchAll(new RegExp(` (?:${attribute})="([^"]*)"`, "g"))].map(
    ([, value]) => value,
  );
const IDS = new Map(PAGES.map((page) => [page, valuesOf(page, "id")]));

function resolves(link, page) {
  const address = new URL(link, pathToFileURL(page));
  if (address.protocol === "https:") return true;
  const [file, id] = [fileURLToPath(address), decodeURIComponent(address.hash.slice(1))];
  return id ? IDS.get(file)?.filter((one) => one === id).length === 1 : existsSync(file);
}

test("every link of the manual and of its search leads to one place", async () => {
  const { SECTIONS } = await import(pathToFileURL(join(FOLDER, "sections.js")));
  const links = [
    ...PAGES.flatMap((page) => valuesOf(page, "href|src").map((link) => [link, page])),
    ...SECTIONS.map(({ address }) => [address, join(FOLDER, "sections.js")]),
  ];
  const broken = links.filter(([link, page]) => !resolves(link, page));
  assert.deepEqual(
    broken.map(([link, page]) => `${basename(page)}: ${link}`),
    [],
  );
});

test("the first page lists every page of docs/", () => {
  const listed = valuesOf(join(FOLDER, "index.html"), "href");
  const pages = filesUnder("docs", /(?<!README)\.md$/).map((page) => basename(page, ".md"));
  assert.deepEqual(
    pages.filter((page) => !listed.includes(`${page}.html`)),
    [],
  );
});
