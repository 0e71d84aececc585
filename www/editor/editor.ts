// The problem's editor.

import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  completionKeymap,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import {
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";
import { hangingIndent } from "./hanging.ts";
import { language } from "./language.ts";
import { theme } from "./theme.ts";

export interface EditorEvents {
  onEdit(text: string): void;
  onRun(): void;
}

// Enter always starts a new line: `x` may well be all that was meant, though `exists` is offered.
const completionKeys = [
  { key: "Tab", run: acceptCompletion },
  ...completionKeymap.filter(({ key }) => key !== "Enter"),
];

/** Typing over coloured text, Chromium would keep the colour in a style that the page's policy refuses. */
function typeOverSelection({ inputType, data }: InputEvent, view: EditorView): boolean {
  const { from, to } = view.state.selection.main;
  if (inputType !== "insertText" || data === null || from === to) return false;
  const insert = () =>
    view.state.update(view.state.replaceSelection(data), {
      userEvent: "input.type",
      scrollIntoView: true,
    });
  const handled = view.state
    .facet(EditorView.inputHandler)
    .some((handle) => handle(view, from, to, data, insert));
  if (!handled) view.dispatch(insert());
  return true;
}

export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;

  constructor(host: HTMLElement, events: EditorEvents) {
    const run = (): boolean => {
      events.onRun();
      return true;
    };
    this.extensions = [
      language,
      theme,
      hangingIndent,
      history(),
      lineNumbers(),
      highlightActiveLineGutter(),
      highlightSpecialChars(),
      bracketMatching(),
      closeBrackets(),
      autocompletion({ icons: false, defaultKeymap: false }),
      indentUnit.of("    "),
      placeholder("var x, y in [-2, 2]\nx^2 + y^2 <= 1"),
      keymap.of([
        { key: "Mod-Enter", run },
        ...completionKeys,
        ...closeBracketsKeymap,
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "The problem" }),
      EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
      // The page opens dropped files; the editor would paste them.
      EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
      EditorView.updateListener.of((update) => update.docChanged && events.onEdit(this.text)),
    ];
    // In a shadow tree CodeMirror adopts its styles, so the page's policy need not allow inline ones.
    const root = host.attachShadow({ mode: "open" });
    this.view = new EditorView({ root, parent: root, extensions: this.extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Shows another problem, with a history of its own. */
  open(text: string): void {
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions }));
  }

  /** Changes the text as the user might have, so that it can be undone. */
  rewrite(text: string): void {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
  }

  underline(fault: { message: string; span: readonly [number, number] } | null): void {
    const diagnostics = (fault ? [fault] : []).map(({ message, span }) => {
      const [from, to] = span.map((end) => Math.min(end, this.view.state.doc.length));
      return { from, to, message, severity: "error" as const };
    });
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  focus(at?: number): void {
    const anchor = Math.min(at ?? this.view.state.selection.main.head, this.view.state.doc.length);
    this.view.dispatch({ selection: { anchor }, scrollIntoView: true });
    this.view.focus();
  }
}
