// The playground's entry point: connects the page's buttons to its parts.

import { supported } from "boxwise";
import { workFrom } from "../figure/work.ts";
import { button, byId, fill } from "../ui/dom.ts";
import { exportFigure, type Format, FORMATS } from "./export.ts";
import { acceptDrops } from "./files.ts";
import { Gallery } from "./gallery.ts";
import { setUpManual } from "./manual.ts";
import { workOffline } from "./offline.ts";
import { Playground } from "./playground.ts";
import { setUpSharing } from "./share.ts";
import { setUpTheme } from "./theme.ts";
import { toastFailure } from "./toast.ts";

function onClick(id: string, listener: () => void): void {
  byId(id, HTMLElement).addEventListener("click", listener);
}

function setUpGallery(playground: Playground): void {
  const gallery = new Gallery({
    onExample: (id) => playground.openExample(id),
    onDraft: (draft) => playground.openDraft(draft),
  });
  onClick("show-gallery", () => gallery.show());
  onClick("new", () => playground.create(workFrom("")));
}

function setUpOpening(playground: Playground): void {
  const picker = byId("picker", HTMLInputElement);
  const open = (files: File[]): void =>
    void (files.length > 0 && playground.openFiles(files).catch(toastFailure));
  onClick("open", () => picker.click());
  picker.addEventListener("change", () => {
    open([...(picker.files ?? [])]);
    picker.value = "";
  });
  acceptDrops(open);
}

function setUpExport({ figure }: Playground): void {
  const [menu, opener] = [byId("export-menu", HTMLElement), byId("export", HTMLButtonElement)];
  const save = (format: Format): void => {
    menu.hidePopover();
    opener.ariaBusy = "true";
    void exportFigure(figure, format)
      .catch(toastFailure)
      .finally(() => (opener.ariaBusy = "false"));
  };
  fill(
    menu,
    ...Object.entries(FORMATS).map(([format, label]) =>
      button(label, () => save(format as Format)),
    ),
  );
}

function main(): void {
  setUpTheme(byId("theme", HTMLElement));
  const { dataset } = document.body;
  dataset.support = supported() && CSS.supports("color", "light-dark(red, red)") ? "yes" : "no";
  if (dataset.support === "no") return;
  const playground = new Playground();
  onClick("run", () => playground.run());
  onClick("edit", () => playground.edit());
  setUpGallery(playground);
  setUpOpening(playground);
  setUpExport(playground);
  setUpSharing(() => playground.work);
  setUpManual((text) => playground.create(workFrom(text)));
  if (dataset.serviceWorker) workOffline(dataset.serviceWorker);
}

main();
