// The guide and the language reference, as HTML for the page.

import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { Marked } from "marked";
import { WWW } from "./bundle.mjs";

/** Lines that tell the tests what a problem's answer is. */
export function withoutExpectations(problem) {
  return problem.replace(/^# expect .*\n?/gm, "");
}

async function toHtml(file, prefix) {
  const marked = new Marked({
    walkTokens(token) {
      if (token.type === "code") token.text = withoutExpectations(token.text);
    },
    renderer: {
      heading({ tokens, depth, text }) {
        const slug = text
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-");
        return `<h${depth} id="${prefix}-${slug}">${this.parser.parseInline(tokens)}</h${depth}>`;
      },
      // The site holds no other page of the manual, so a link to one becomes plain text.
      link({ href, tokens }) {
        const text = this.parser.parseInline(tokens);
        return href.startsWith("#") ? `<a href="#${prefix}-${href.slice(1)}">${text}</a>` : text;
      },
    },
  });
  return marked.parse(await readFile(join(WWW, file), "utf8"));
}

export async function manualPages() {
  return {
    guide: await toHtml("guide.md", "guide"),
    reference: await toHtml("../docs/language.md", "reference"),
  };
}
