// All that makes a figure what it is, and so all that a draft or a link holds.

import type { ViewSettings } from "../views/view.ts";

export interface Work {
  text: string;
  /** Data files by name. */
  files: Record<string, Uint8Array>;
  /** The sliders that have been moved from their values in the text. */
  sliders: Record<string, number>;
  /** Overrides the text's precision. */
  precision: number | null;
  view: ViewSettings;
}

export function workFrom(text: string, files: Work["files"] = {}): Work {
  return { text, files, sliders: {}, precision: null, view: {} };
}
