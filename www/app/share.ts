// The panel that gives a link to the current work.

import type { Work } from "../figure/work.ts";
import { byId } from "../ui/dom.ts";
import { dataFilesOf } from "../figure/data-files.ts";
import { writeLink } from "./link.ts";

export function setUpSharing(current: () => Work): void {
  const [panel, field, note] = [
    byId("share-panel", HTMLElement),
    byId("link", HTMLInputElement),
    byId("link-note", HTMLElement),
  ];
  const share = async (): Promise<void> => {
    const work = current();
    const used = dataFilesOf(work.text);
    const files = Object.fromEntries(
      Object.entries(work.files).filter(([name]) => used.includes(name)),
    );
    field.value = new URL(await writeLink({ ...work, files }), location.href).href;
    field.select();
    const copied = await navigator.clipboard?.writeText(field.value).then(
      () => true,
      () => false,
    );
    note.textContent = `${copied ? "Copied. " : ""}The link holds the problem, its sliders and the view. Nothing is uploaded.`;
  };
  panel.addEventListener("beforetoggle", (event) => {
    if (event.newState !== "open") return;
    field.value = note.textContent = "";
    share().catch((error: Error) => (note.textContent = error.message));
  });
}
