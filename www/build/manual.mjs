// The manual: the guide and the language reference for the playground's drawer, and the site's folder
// manual/. docs/README.md is its first page, and its lists give the order of the others.

import { readdir, readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { marked } from "marked";
import { bundle, importBundled, WWW } from "./bundle.mjs";
import { escaped, readPage } from "./markdown.mjs";

const DOCS = join(WWW, "../docs");
const CONTENTS = join(DOCS, "README.md");
const GUIDE = join(WWW, "guide.md");
const DOC_NAMES = await readdir(DOCS);
/** The pages that make up the reference in the drawer. */
const REFERENCE = ["language", "notation", "algebra"].map((name) => join(DOCS, `${name}.md`));
/** The name of the page that each source becomes. */
const PAGES = new Map([
  ...DOC_NAMES.filter((name) => name.endsWith(".md")).map((name) => [
    join(DOCS, name),
    basename(name, ".md"),
  ]),
  [CONTENTS, "index"],
  [GUIDE, "guide"],
  [join(WWW, "../README.md"), "about"],
]);

export const { version } = JSON.parse(await readFile(join(WWW, "../package.json"), "utf8"));

export function filled(template, parts) {
  return template.replace(/\{\{(\w+)\}\}/g, (_, name) => parts[name]);
}

const addressOf = (file, section) => `${PAGES.get(file)}.html${section ? `#${section}` : ""}`;

/** The playground's parts that come from the manual. `folder` is where its pages are, or null if there are none. */
export async function manualParts(folder) {
  // The drawer holds several pages, so a page's ids start with its name.
  const inDrawer = async (source) => {
    const { html } = await readPage(source, {
      id: (slug, depth) => `${PAGES.get(source)}-${depth === 1 ? "" : slug}`,
      link: (file, section) =>
        file === source || REFERENCE.includes(file)
          ? `href="#${PAGES.get(file)}-${section}"`
          : folder &&
            PAGES.has(file) &&
            `href="${folder}${addressOf(file, section)}" target="_blank"`,
    });
    return html;
  };
  return {
    version,
    guide: await inDrawer(GUIDE),
    reference: (await Promise.all(REFERENCE.map(inDrawer))).join(""),
    manualLink: folder ? `<a href="${folder}index.html" target="_blank">Manual</a>` : "",
  };
}

/** The parts of the manual, each with the sources and names of its pages. */
async function readContents() {
  const parts = [];
  marked.walkTokens(marked.lexer(await readFile(CONTENTS, "utf8")), (token) => {
    if (token.type === "heading" && token.depth === 2) parts.push({ name: token.text, pages: [] });
    if (token.type !== "list_item") return;
    const { href, text } = token.tokens[0].tokens[0];
    parts.at(-1).pages.push({ file: join(DOCS, href), name: text });
  });
  return parts.map(({ name, pages }) => ({
    name,
    pages: pages.filter(({ file }) => PAGES.has(file)),
  }));
}

/** After a fence's language may come the name of a file, and `live` for a figure that starts by itself. */
function codeBlock({ text, lang = "" }, highlight) {
  const [language, ...words] = lang.split(/\s+/);
  const name = words.find((word) => word.includes("."));
  const contents = (language === "bw" ? highlight(text) : [[text, ""]]).map(([piece, kind]) =>
    kind ? `<span class="${kind}">${escaped(piece)}</span>` : escaped(piece),
  );
  const attributes = `data-language="${escaped(language)}"${words.includes("live") ? " data-live" : ""}`;
  const caption = name ? `<figcaption>${escaped(name)}</figcaption>` : "";
  return `<figure class="listing" ${attributes}>${caption}<pre><code>${contents.join("")}</code></pre></figure>`;
}

const item = (address, text, more = "") =>
  `<li><a href="${address}">${escaped(text)}</a>${more}</li>`;

function sidebar(parts, current, sections) {
  const own = sections.filter(({ depth }) => depth === 2);
  const entry = ({ file, name }) =>
    file === current
      ? `<li><a href="#" aria-current="page">${escaped(name)}</a><ul>${own.map(({ id, heading }) => item(`#${id}`, heading)).join("")}</ul></li>`
      : item(addressOf(file), name);
  return parts
    .map(({ name, pages }) => `<h2>${escaped(name)}</h2><ul>${pages.map(entry).join("")}</ul>`)
    .join("");
}

function neighbours(parts, current) {
  const pages = parts.flatMap((part) => part.pages);
  const at = pages.findIndex(({ file }) => file === current);
  const link = (page, rel, word) =>
    page
      ? `<a rel="${rel}" href="${addressOf(page.file)}"><small>${word}</small>${escaped(page.name)}</a>`
      : "";
  return link(pages[at - 1], "prev", "Previous") + link(pages[at + 1], "next", "Next");
}

/** The pages and pictures of the manual by name, and the script that holds the sections to search. */
export async function manualPages() {
  const [template, icon] = await Promise.all(
    ["manual/page.html", "icon.svg"].map((name) => readFile(join(WWW, name), "utf8")),
  );
  const { highlight } = await importBundled("build/highlight.ts");
  const parts = await readContents();
  const [files, searched] = [new Map(), []];
  for (const [source, name] of PAGES) {
    const { html, sections } = await readPage(source, {
      link: (file, section) => PAGES.has(file) && `href="${addressOf(file, section)}"`,
      code: (token) => codeBlock(token, highlight),
    });
    const page = sections[0].heading;
    files.set(
      `${name}.html`,
      filled(template, {
        name,
        icon,
        version,
        title: source === CONTENTS ? "Boxwise manual" : `${escaped(page)} · Boxwise manual`,
        contents: html,
        sidebar: sidebar(parts, source, sections),
        neighbours: neighbours(parts, source),
      }),
    );
    if (source === CONTENTS) continue;
    for (const section of sections) {
      const address = addressOf(source, section.depth > 1 && section.id);
      // Each term of the glossary is found by itself.
      const entries = name === "glossary" ? section.rows : [[section.heading, section.text]];
      searched.push(...entries.map(([heading, text]) => ({ address, page, heading, text })));
    }
  }
  for (const name of DOC_NAMES.filter((name) => /\.(png|svg)$/.test(name)))
    files.set(name, await readFile(join(DOCS, name)));
  return files.set("sections.js", `export const SECTIONS = ${JSON.stringify(searched)};`);
}

/** All the files of the manual's folder by name. Its figures share the playground's solver. */
export async function manualFiles(solverAddress) {
  const outputs = await bundle({
    entryPoints: { book: "styles/book.css", manual: "manual/main.ts" },
    format: "esm",
    splitting: true,
    external: ["./sections.js"],
    loader: { ".woff2": "file" },
    solverAddress,
  });
  const bundled = outputs.map(({ path, contents }) => [basename(path), contents]);
  return new Map([...(await manualPages()), ...bundled]);
}
