// A passing message at the foot of the page.

import { button, byId, fill } from "../ui/dom.ts";

const SHOWN_MS = 7000;
let timer = 0;

export function toast(message: string, action?: { label: string; run(): void }): void {
  const note = byId("toast", HTMLElement);
  const act = (): void => {
    note.hidePopover();
    action?.run();
  };
  fill(note, message, action ? button(action.label, act) : null);
  note.hidePopover();
  note.showPopover();
  clearTimeout(timer);
  timer = window.setTimeout(() => note.hidePopover(), action ? 3 * SHOWN_MS : SHOWN_MS);
}

export function toastFailure(error: unknown): void {
  toast(error instanceof Error ? error.message : String(error));
}
