// Highlighting and completion. Only the solver parses; this just knows the kinds of words.

import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  snippetCompletion,
} from "@codemirror/autocomplete";
import {
  HighlightStyle,
  StreamLanguage,
  type StringStream,
  syntaxHighlighting,
} from "@codemirror/language";
import { tags } from "@lezer/highlight";
import { type Entry, FUNCTIONS, KEYWORDS, SYNONYMS } from "./vocabulary.ts";

const NAME = /[\p{L}_][\p{L}\p{N}_]*/u;
const LEADING_NAME = new RegExp(`^${NAME.source}`, "u");
const NUMBER = /^(\d+(\.(?!\.)\d*)?|\.\d+)(e[-+]?\d+)?/i;
const COMMENT = /(#|\/\/).*/g;
/** Names are gathered for completion from this many characters either side of the cursor. */
const NAME_REACH = 20_000;

function token(stream: StringStream): string | null {
  if (stream.eatSpace() || stream.match("..")) return null;
  if (stream.match(/^(#|\/\/).*/)) return "comment";
  if (stream.match(/^"[^"]*"?/)) return "string";
  if (stream.match(NUMBER)) return "number";
  if (stream.match(/^[ℝπ∞](?![\p{L}\p{N}_])|^√/u)) return "builtin";
  if (stream.match(LEADING_NAME)) {
    const word = stream.current();
    return Object.hasOwn(KEYWORDS, word)
      ? "keyword"
      : Object.hasOwn(FUNCTIONS, word) || SYNONYMS.test(word)
        ? "builtin"
        : null;
  }
  return /[∀∃∧∨¬∈]/.test(stream.next() ?? "") ? "keyword" : null;
}

function completions(entries: Record<string, Entry>): Completion[] {
  return Object.entries(entries).map(([label, [template, detail]]) =>
    snippetCompletion(template, { label, detail }),
  );
}

const WORDS = [...completions(KEYWORDS), ...completions(FUNCTIONS)];

/** The problem's own names, each with the line on which it first appears as its help. */
function ownNames(context: CompletionContext, typed: { from: number; to: number }): Completion[] {
  const before = context.state.sliceDoc(Math.max(0, typed.from - NAME_REACH), typed.from);
  const text = `${before} ${context.state.sliceDoc(typed.to, typed.to + NAME_REACH)}`;
  const found = new Map<string, Completion>();
  for (const line of text.replace(COMMENT, "").split("\n")) {
    for (const [label] of line.matchAll(new RegExp(`(?<![\\d.])${NAME.source}`, "gu"))) {
      if (found.has(label) || Object.hasOwn(KEYWORDS, label) || Object.hasOwn(FUNCTIONS, label))
        continue;
      found.set(label, { label, detail: line.trim().slice(0, 40), boost: 1 });
    }
  }
  return [...found.values()];
}

function complete(context: CompletionContext): CompletionResult | null {
  const typed = context.matchBefore(NAME) ?? { from: context.pos, to: context.pos };
  const inComment = context.matchBefore(/(#|\/\/).*/) !== null;
  if (inComment || (typed.to - typed.from < 2 && !context.explicit)) return null;
  return { from: typed.from, options: [...WORDS, ...ownNames(context, typed)] };
}

export const colours = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: tags.keyword, class: "keyword" },
  { tag: [tags.number, tags.string], class: "literal" },
  { tag: tags.standard(tags.variableName), class: "function" },
]);

export const syntax = StreamLanguage.define({
  token,
  languageData: {
    commentTokens: { line: "#" },
    closeBrackets: { brackets: ["(", "[", "{", '"'] },
    autocomplete: complete,
  },
});

export const language = [syntax, syntaxHighlighting(colours)];
