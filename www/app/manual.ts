// The guide and the language reference, in a drawer that leaves the editor free.

import { button, byId } from "../ui/dom.ts";

const PAGES = ["guide", "reference"];

/** `tryOut` opens the problem of an example block. */
export function setUpManual(tryOut: (text: string) => void): void {
  const drawer = byId("manual", HTMLDialogElement);
  const show = (name: string): void => {
    for (const page of PAGES) byId(page, HTMLElement).hidden = page !== name;
    if (!drawer.open) drawer.show();
    byId(name, HTMLElement).focus();
  };
  for (const page of PAGES) {
    const shown = (): boolean => drawer.open && !byId(page, HTMLElement).hidden;
    byId(`show-${page}`, HTMLElement).addEventListener("click", () =>
      shown() ? drawer.close() : show(page),
    );
  }
  drawer.addEventListener("keydown", (event) => event.key === "Escape" && drawer.close());
  // The address's fragment belongs to the problem, so links within the manual do not touch it.
  drawer.addEventListener("click", (event) => {
    const id = (event.target as Element).closest('a[href^="#"]')?.getAttribute("href")?.slice(1);
    const target = id ? document.getElementById(id) : null;
    if (!target) return;
    event.preventDefault();
    show(target.closest("article")?.id ?? PAGES[0]);
    target.scrollIntoView();
  });
  for (const code of drawer.querySelectorAll("code.language-bw")) {
    const open = (): void => {
      drawer.close();
      tryOut(code.textContent);
    };
    code.after(button("Try it", open));
  }
}
