// Each problem of a page can be solved where it stands, or opened in the playground. The solver is
// fetched only once a figure is wanted.

import { writeLink } from "../app/link.ts";
import { dataFilesOf } from "../figure/data-files.ts";
import { type Work, workFrom } from "../figure/work.ts";
import { button, element, fill } from "../ui/dom.ts";

const PROBLEMS = ["bw", "minibex", "miso", "smt2"];

const textOf = (listing: Element): string => `${listing.querySelector("code")?.textContent}\n`;

/** Null if the problem needs a data file that the page does not list. */
function workOf(listing: Element, listings: Element[]): Work | null {
  const work = workFrom(textOf(listing));
  for (const name of dataFilesOf(work.text)) {
    const file = listings.find((one) => one.querySelector("figcaption")?.textContent === name);
    if (!file) return null;
    work.files[name] = new TextEncoder().encode(textOf(file));
  }
  return work;
}

/** A figure's room is taken at once, so that the text does not move when it starts. */
function addFigure(listing: Element, work: Work, onAdjust: (work: Work) => void): void {
  const place = element("div", { class: "live" }, element("p", {}, "Loading the solver…"));
  listing.after(place);
  const watcher = new IntersectionObserver(
    (entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      watcher.disconnect();
      import("./figure.ts").then(
        ({ showFigure }) => showFigure(place, work, onAdjust),
        () =>
          fill(
            place,
            element(
              "p",
              {},
              "The solver did not arrive. Check the connection, and reload the page.",
            ),
          ),
      );
    },
    { rootMargin: "200px" },
  );
  watcher.observe(place);
}

function offer(listing: HTMLElement, work: Work): void {
  const opener = element("a", { target: "_blank" }, "Open in playground");
  const link = (now: Work): void =>
    void writeLink(now).then((fragment) => (opener.href = `../${fragment}`));
  const solve = (): void => {
    solver.remove();
    addFigure(listing, work, link);
  };
  const solver = button("Solve here", solve);
  listing.append(element("div", { class: "offers" }, solver, opener));
  link(work);
  if ("live" in listing.dataset) solve();
}

export function setUpExamples(): void {
  const listings = [...document.querySelectorAll<HTMLElement>(".listing")];
  for (const listing of listings) {
    const work = PROBLEMS.includes(listing.dataset.language ?? "") && workOf(listing, listings);
    if (work) offer(listing, work);
  }
}
