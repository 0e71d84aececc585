// What scripts add to a page of the manual, which can be read without them.

import { setUpTheme } from "../app/theme.ts";
import { byId } from "../ui/dom.ts";
import { setUpExamples } from "./examples.ts";
import { setUpSearch } from "./search.ts";

const [theme, contents] = [byId("theme", HTMLElement), byId("contents", HTMLElement)];
setUpTheme(theme);
theme.hidden = false;
setUpSearch();
setUpExamples();

const current = contents.querySelector<HTMLElement>("[aria-current]");
contents.scrollTop = (current?.offsetTop ?? 0) - contents.clientHeight / 2;
contents.addEventListener("click", ({ target }) => {
  if (target instanceof HTMLAnchorElement) contents.togglePopover(false);
});

// The manual has a service worker of its own, so that a visit to the playground does not fetch it.
if ("serviceWorker" in navigator)
  navigator.serviceWorker
    .register("service-worker.js")
    .catch((error) => console.warn("The manual will not work offline:", error));
