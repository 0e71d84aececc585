// The gallery: the user's drafts, then the examples by field.

import { captionOf } from "../figure/caption.ts";
import type { Work } from "../figure/work.ts";
import { button, byId, element, fill } from "../ui/dom.ts";
import { deleteDraft, type Draft, listDrafts, saveDraft } from "./drafts.ts";
import { restoreWork } from "./stored.ts";

/** As the build writes it into the page. */
export interface Example {
  /** Field and name: "control/aircraft". */
  id: string;
  field: string;
  /** A stored piece of work. */
  work: { text: string };
  /** The address of a picture, or the answer itself where there is nothing to draw. */
  thumbnail: { image: string } | { subject: string; answer: string };
}

export const EXAMPLES: Example[] = JSON.parse(byId("examples", HTMLScriptElement).text);

export function exampleWork(id: string): Work | null {
  const example = EXAMPLES.find((one) => one.id === id);
  return example ? restoreWork(example.work) : null;
}

export interface GalleryEvents {
  onExample(id: string): void;
  onDraft(draft: Draft): void;
}

export class Gallery {
  private readonly dialog = byId("gallery", HTMLDialogElement);
  private readonly drafts = byId("drafts", HTMLElement);
  private readonly fields = byId("fields", HTMLElement);
  private readonly events: GalleryEvents;

  constructor(events: GalleryEvents) {
    this.events = events;
    this.dialog.addEventListener(
      "click",
      (event) => event.target === this.dialog && this.dialog.close(),
    );
  }

  show(): void {
    if (!this.fields.hasChildNodes()) this.listExamples();
    const drafts = listDrafts();
    this.drafts.hidden = drafts.length === 0;
    fill(
      this.drafts,
      element("h3", {}, "Your drafts"),
      element("ul", {}, ...drafts.map((draft) => this.draftItem(draft))),
    );
    this.dialog.showModal();
  }

  private listExamples(): void {
    const names = [...new Set(EXAMPLES.map(({ field }) => field))];
    const sections = names.map((field) => {
      const cards = EXAMPLES.filter((example) => example.field === field).map((example) =>
        this.card(example),
      );
      return element(
        "section",
        {},
        element("h3", {}, field),
        element("ul", { class: "cards" }, ...cards),
      );
    });
    fill(this.fields, ...sections);
    const jumps = names.map((field, index) =>
      button(field, () => sections[index].scrollIntoView()),
    );
    fill(byId("field-names", HTMLElement), ...jumps);
  }

  private card({ id, work, thumbnail }: Example): HTMLElement {
    const { title, description, source } = captionOf(work.text);
    const picture =
      "image" in thumbnail
        ? element("img", { src: thumbnail.image, alt: "", loading: "lazy" })
        : element("span", {}, element("small", {}, thumbnail.subject), thumbnail.answer);
    const open = button(title, () => this.choose(() => this.events.onExample(id)));
    return element(
      "li",
      { class: "card", "data-example": id },
      element("div", { class: "thumbnail" }, picture),
      element("h4", {}, open),
      element("p", {}, description),
      source !== "" && element("cite", {}, source),
    );
  }

  private draftItem(draft: Draft): HTMLElement {
    const { text } = draft.work;
    const title = captionOf(text).title || text.trim().split("\n", 1)[0].slice(0, 60);
    const saved = new Date(draft.saved).toLocaleString(undefined, {
      dateStyle: "medium",
      timeStyle: "short",
    });
    const open = button(title, () => this.choose(() => this.events.onDraft(draft)), {
      class: "title",
    });
    const remove = button("Delete", () => {
      open.disabled = !open.disabled;
      remove.textContent = open.disabled ? "Undo" : "Delete";
      if (open.disabled) deleteDraft(draft.id);
      else saveDraft(draft.id, draft.work);
    });
    return element("li", {}, open, element("time", {}, saved), remove);
  }

  private choose(open: () => void): void {
    this.dialog.close();
    open();
  }
}
