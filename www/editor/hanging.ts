// Indents the wrapped part of a long line, so that it does not look like a new statement.

import {
  Decoration,
  type DecorationSet,
  EditorView,
  ViewPlugin,
  type ViewUpdate,
} from "@codemirror/view";

const EXTRA_COLUMNS = 2;
const MOST_COLUMNS = 16;

function decorate({ state, viewport }: EditorView): DecorationSet {
  const lines = [];
  for (let at = viewport.from; at <= viewport.to;) {
    const line = state.doc.lineAt(at);
    const columns = Math.min(MOST_COLUMNS, line.text.search(/\S|$/) + EXTRA_COLUMNS);
    lines.push(Decoration.line({ class: `hang-${columns}` }).range(line.from));
    at = line.to + 1;
  }
  return Decoration.set(lines);
}

// Classes, since a browser copies a line's attributes as it edits, and the policy refuses a copied style.
const depths = Array.from({ length: MOST_COLUMNS + 1 }, (_, columns) => [
  `.hang-${columns}`,
  { "--hang": `${columns}ch` },
]);

const plugin = ViewPlugin.define(
  (view) => ({
    decorations: decorate(view),
    update(update: ViewUpdate) {
      if (update.docChanged || update.viewportChanged) this.decorations = decorate(update.view);
    },
  }),
  { decorations: (plugin) => plugin.decorations },
);

export const hangingIndent = [plugin, EditorView.theme(Object.fromEntries(depths))];
