// A page of Markdown as HTML, for the playground's drawer and for the manual alike.

import { readFile } from "node:fs/promises";
import { basename, dirname, resolve } from "node:path";
import { Marked } from "marked";

/** Lines that tell the tests what a problem's answer is. */
export function withoutExpectations(problem) {
  return problem.replace(/^# expect .*\n?/gm, "");
}

export const escaped = (text) => text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** As GitHub does, so that one link serves in the repository and on the site. */
const slugOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, "")
    .replaceAll(" ", "-");

/** The words of a token, without its markup. */
function wordsOf(token) {
  if (token.type === "table") return token.rows.flat().map(wordsOf).filter(Boolean).join(" · ");
  const parts = token.items ?? token.tokens;
  return parts ? parts.map(wordsOf).join(token.items ? " " : "") : (token.text ?? "");
}

/**
 * Gives the HTML, and the sections with their plain text and the rows of their tables.
 * - `link(file, section)` gives the attributes of a link to a file, or null to leave it as plain text.
 * - `id(slug, depth)` names a heading.
 * - `code(token)` may write a fenced block in a way of its own.
 */
export async function readPage(file, { link, id = (slug) => slug, code = () => false }) {
  const marked = new Marked({
    renderer: {
      code,
      heading({ tokens, depth, text }) {
        return `<h${depth} id="${id(slugOf(text), depth)}">${this.parser.parseInline(tokens)}</h${depth}>`;
      },
      link({ href, tokens }) {
        const text = this.parser.parseInline(tokens);
        const [path, section = ""] = href.split("#");
        const attributes = href.startsWith("https:")
          ? `href="${escaped(href)}"`
          : link(path ? resolve(dirname(file), path) : file, section);
        return attributes ? `<a ${attributes}>${text}</a>` : text;
      },
    },
  });
  const tokens = marked.lexer(await readFile(file, "utf8"));
  marked.walkTokens(tokens, (token) => {
    if (token.type === "code") token.text = withoutExpectations(token.text);
    if (token.type === "image") token.href = basename(token.href);
  });
  const sections = [];
  for (const token of tokens) {
    const words = wordsOf(token).replace(/\s+/g, " ");
    if (token.type === "heading")
      sections.push({
        id: slugOf(token.text),
        depth: token.depth,
        heading: words,
        text: "",
        rows: [],
      });
    else if (words) sections.at(-1).text += `${words} `;
    if (token.type === "table")
      sections.at(-1).rows.push(...token.rows.map((cells) => cells.map(wordsOf)));
  }
  return { html: marked.parser(tokens), sections };
}
