// The note that follows the pointer over a plot.

import { type Child, element, fill } from "../ui/dom.ts";
import type { Point } from "./frame.ts";

export type Explain = () => Promise<Child[] | null>;

const GAP = 14;

export class Tooltip {
  readonly element = element("div", { class: "tooltip", role: "status", hidden: true });
  private wanted: { place: Point; explain: Explain } | null = null;
  private asking = false;

  /** Only one question is open at a time; the latest waits its turn. */
  show(place: Point, explain: Explain): void {
    this.wanted = { place, explain };
    if (!this.asking) this.ask().catch(reportError);
  }

  hide(): void {
    this.wanted = null;
    this.element.hidden = true;
  }

  private async ask(): Promise<void> {
    this.asking = true;
    try {
      for (let asked = null; this.wanted && this.wanted !== asked;) {
        asked = this.wanted;
        const content = await asked.explain();
        this.present(asked.place, content);
      }
    } finally {
      this.asking = false;
    }
  }

  private present([across, down]: Point, content: Child[] | null): void {
    const { element: note } = this;
    note.hidden = !content || !this.wanted;
    if (!content || !note.parentElement) return;
    fill(note, ...content);
    const fits = across + GAP + note.offsetWidth <= note.parentElement.clientWidth;
    const left = fits ? across + GAP : Math.max(0, across - GAP - note.offsetWidth);
    const top = down - GAP - note.offsetHeight;
    note.style.translate = `${Math.round(left)}px ${Math.round(top < 0 ? down + GAP : top)}px`;
  }
}
