// The user's drafts, in local storage. Each has a key of its own, so two tabs cannot lose each other's.

import type { Work } from "../figure/work.ts";
import { remember, withStorage } from "./storage.ts";
import { restoreWork, storeWork } from "./stored.ts";

export interface Draft {
  id: string;
  /** Milliseconds since 1970. */
  saved: number;
  work: Work;
}

const PREFIX = "boxwise.draft.";
const VERSION = 1;
/** Larger data files are not kept, as all drafts share about five megabytes. */
const MOST_FILE_BYTES = 500_000;

export function newDraftId(): string {
  return Date.now().toString(36) + Math.random().toString(36).slice(2, 6);
}

/** Tells whether it was kept. */
export function saveDraft(id: string, work: Work): boolean {
  const files = Object.fromEntries(
    Object.entries(work.files).filter(([, bytes]) => bytes.length <= MOST_FILE_BYTES),
  );
  const record = (kept: Work): string =>
    JSON.stringify({ version: VERSION, saved: Date.now(), work: storeWork(kept) });
  return (
    remember(PREFIX + id, record({ ...work, files })) ||
    remember(PREFIX + id, record({ ...work, files: {} }))
  );
}

export function loadDraft(id: string): Draft | null {
  return withStorage((storage) => {
    const { version, saved, work } = JSON.parse(storage.getItem(PREFIX + id) ?? "{}");
    return version === VERSION ? { id, saved: Number(saved) || 0, work: restoreWork(work) } : null;
  });
}

export function deleteDraft(id: string): void {
  withStorage((storage) => storage.removeItem(PREFIX + id));
}

/** The latest first. */
export function listDrafts(): Draft[] {
  return (withStorage((storage) => Object.keys(storage)) ?? [])
    .filter((key) => key.startsWith(PREFIX))
    .flatMap((key) => loadDraft(key.slice(PREFIX.length)) ?? [])
    .sort((a, b) => b.saved - a.saved);
}
