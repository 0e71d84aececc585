// The editor and the figure, and where their problem comes from: a draft, an example or a link.
// Examples and links are never changed; the first edit of one starts a new draft.

import type { Outline } from "boxwise";
import { Editor } from "../editor/editor.ts";
import { captionOf } from "../figure/caption.ts";
import { dataFilesOf } from "../figure/data-files.ts";
import { Figure } from "../figure/figure.ts";
import { type Work, workFrom } from "../figure/work.ts";
import { byId } from "../ui/dom.ts";
import { DraftData } from "./draft-data.ts";
import { deleteDraft, type Draft, hasDraft, loadDraft, newDraftId, saveDraft } from "./drafts.ts";
import { Faults } from "./faults.ts";
import { openFiles } from "./files.ts";
import { exampleWork } from "./gallery.ts";
import { sweepLargeFiles } from "./large-files.ts";
import { isLink, linkIn, readLink } from "./link.ts";
import { PrecisionControl } from "./precision.ts";
import { Reading } from "./reading.ts";
import { recall, remember } from "./storage.ts";
import { toast, toastFailure } from "./toast.ts";

const FIRST_EXAMPLE = "control/aircraft";
/** The fragment that was open last, for the next visit. */
const LAST_KEY = "boxwise.last";
const TYPING_PAUSE_MS = 180;
const SAVING_PAUSE_MS = 300;

export class Playground {
  readonly figure = new Figure({
    onRead: (outcome) => this.showReading(outcome),
    onAdjust: () => this.saveSoon(),
    onRewrite: (text) => this.editor.rewrite(text),
  });
  private readonly editor: Editor = new Editor(byId("editor", HTMLElement), {
    onEdit: (isByKey) => this.edited(isByKey),
    onRun: () => this.run(),
    onPaste: (text) => this.pasted(text),
    onFaultHidden: (isHidden) => this.faults.showFoot(isHidden),
  });
  private readonly faults = new Faults(this.editor);
  private readonly reading = new Reading((line) => this.editor.focusLine(line));
  private readonly data = new DraftData();
  private readonly precision = new PrecisionControl((precision) => {
    this.figure.change({ text: this.editor.text, precision });
    this.saveSoon();
  });
  /** The draft being edited, and its text as this tab last read or wrote it. */
  private draft: { id: string; text: string } | null = null;
  /** Counts the problems opened, so that one that took long to load can tell that it is too late. */
  private visit = 0;
  private typingTimer = 0;
  private savingTimer = 0;
  private warnedOfStorage = false;

  constructor() {
    byId("output", HTMLElement).append(this.figure.element);
    addEventListener("hashchange", () => void this.follow(location.hash));
    addEventListener("pagehide", () => this.savePending());
    document.addEventListener("visibilitychange", () => this.savePending());
    void this.follow(location.hash || (recall(LAST_KEY) ?? ""));
    void sweepLargeFiles(hasDraft);
  }

  get work(): Work {
    return { ...this.figure.work, text: this.editor.text };
  }

  run(): void {
    clearTimeout(this.typingTimer);
    this.figure.change({ text: this.editor.text });
  }

  /** Puts the cursor at the end of the text. */
  edit(): void {
    this.editor.focus(this.editor.text.trimEnd().length);
  }

  openExample(id: string): Promise<void> {
    history.pushState(null, "", `#example=${id}`);
    return this.follow(location.hash);
  }

  openDraft({ id }: Draft): void {
    history.pushState(null, "", `#draft=${id}`);
    void this.follow(location.hash);
  }

  /** Opens some work as a new draft. */
  create(work: Work): void {
    history.pushState(null, "", location.href);
    this.open(work, null);
    this.save();
    if (work.text === "") this.editor.focus();
  }

  async openFiles(files: File[]): Promise<void> {
    const { problem, data } = await openFiles(files, dataFilesOf(this.editor.text));
    if (problem !== null) return this.create(workFrom(problem, data));
    const [names, wanted] = [Object.keys(data), dataFilesOf(this.editor.text)];
    if (wanted.length === 0) toast(`To use this data, add the line: data "${names[0]}"`);
    // One file dropped on a problem that names one is meant to take its place.
    const replaces = wanted.length === 1 && names.length === 1 && wanted[0] !== names[0];
    if (replaces)
      this.editor.rewrite(this.editor.text.replaceAll(`"${wanted[0]}"`, () => `"${names[0]}"`));
    clearTimeout(this.typingTimer);
    this.figure.change({ text: this.editor.text, files: { ...this.work.files, ...data } });
    this.save();
  }

  private async follow(fragment: string): Promise<void> {
    this.savePending();
    const visit = ++this.visit;
    const [kind, id] = fragment.slice(1).split("=", 2);
    const draft = kind === "draft" ? loadDraft(id) : null;
    const linked = isLink(fragment) ? await readLink(fragment).catch(toastFailure) : null;
    const drafted = draft && (await this.data.complete(draft));
    if (visit !== this.visit) return;
    const work = linked ?? drafted ?? (kind === "example" ? exampleWork(id) : null);
    if (!work && !isLink(fragment) && location.hash !== "") {
      toast(
        kind === "draft"
          ? "That draft is not in this browser. To pass a problem on, use Share."
          : "There is no such example.",
      );
    }
    if (work && !linked) remember(LAST_KEY, fragment);
    this.open(work ?? exampleWork(FIRST_EXAMPLE) ?? workFrom(""), draft);
  }

  private open(work: Work, draft: Draft | null): void {
    this.savePending();
    clearTimeout(this.typingTimer);
    this.draft = draft && { id: draft.id, text: work.text };
    this.visit++;
    this.data.opened(work, draft);
    this.reading.clear();
    this.editor.open(work.text);
    this.precision.open(work.precision);
    this.figure.open(work);
  }

  /** A share link is opened, whichever playground made it. */
  private pasted(text: string): boolean {
    const fragment = linkIn(text);
    if (fragment) location.hash = fragment;
    return fragment !== null;
  }

  private edited(isByKey: boolean): void {
    this.faults.edited(isByKey);
    clearTimeout(this.typingTimer);
    this.figure.outdate();
    this.typingTimer = window.setTimeout(() => this.run(), TYPING_PAUSE_MS);
    this.draft ??= { id: newDraftId(), text: "" };
    // The first save gives the draft its address. Until then, a reload would open the problem as it was.
    if (this.draft.text === "") this.save();
    else this.saveSoon();
  }

  private showReading(outcome: Outline | Error): void {
    const { work } = this.figure;
    void this.faults.show(outcome, work.text, { files: work.files });
    if (outcome instanceof Error) return this.reading.fade();
    this.reading.show(work);
    this.precision.follow(outcome, this.figure.work.precision);
    const { title } = captionOf(this.editor.text);
    document.title = title ? `${title} · Boxwise` : "Boxwise";
  }

  private saveSoon(): void {
    if (!this.draft) return;
    this.savingTimer ||= window.setTimeout(() => this.save(), SAVING_PAUSE_MS);
  }

  private savePending(): void {
    if (this.savingTimer) this.save();
  }

  private save(): void {
    clearTimeout(this.savingTimer);
    this.savingTimer = 0;
    const { work, draft } = this;
    // If another tab has edited the draft meanwhile, both versions are kept.
    const stored = draft && loadDraft(draft.id);
    const id = draft && (!stored || stored.work.text === draft.text) ? draft.id : newDraftId();
    this.draft = { id, text: work.text };
    if (work.text.trim() === "") return deleteDraft(id);
    const large = saveDraft(id, work);
    if (large) {
      void this.data.keep(id, large);
      remember(LAST_KEY, `#draft=${id}`);
      if (location.hash !== `#draft=${id}`) history.replaceState(null, "", `#draft=${id}`);
    } else if (!this.warnedOfStorage) {
      this.warnedOfStorage = true;
      toast("This browser will not store your draft. Use Share or Export to keep it.");
    }
  }
}
