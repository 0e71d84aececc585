// Splits a problem into its words, by the editor's own rules.

import { highlightCode } from "@lezer/highlight";
import { colours, syntax } from "../editor/language.ts";

/** Each piece of the text, with its class or none. */
export function highlight(text: string): [piece: string, kind: string][] {
  const pieces: [string, string][] = [];
  const add = (piece: string, kind: string): void => void pieces.push([piece, kind]);
  highlightCode(text, syntax.parser.parse(text), colours, add, () => add("\n", ""));
  return pieces;
}
