// A table that shows a page of its rows at a time, so that a hundred thousand cost no more than fifty.

import { button, element, fill } from "./dom.ts";
import { count } from "./numbers.ts";

const PAGE_ROWS = 50;

export class PagedTable {
  readonly element: HTMLElement;
  private readonly head = element("thead");
  private readonly body = element("tbody");
  private readonly pager = element("div", { class: "pager" });
  private readonly position = element("span");
  private readonly back = button("Previous", () => this.turn(-1));
  private readonly forward = button("Next", () => this.turn(1));
  private rows = 0;
  private cells: (row: number) => string[] = () => [];
  private page = 0;

  constructor(label: string) {
    const table = element("table", {}, this.head, this.body);
    const scroller = element(
      "div",
      { class: "scroller", tabindex: 0, role: "region", "aria-label": label },
      table,
    );
    fill(this.pager, this.position, this.back, this.forward);
    this.element = element("div", { class: "table", hidden: true }, scroller, this.pager);
  }

  show(headings: string[], rows: number, cells: (row: number) => string[]): void {
    fill(
      this.head,
      element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text))),
    );
    this.rows = rows;
    this.cells = cells;
    this.element.hidden = rows === 0;
    this.turn(0);
  }

  private turn(by: number): void {
    const pages = Math.ceil(this.rows / PAGE_ROWS);
    this.page = Math.max(0, Math.min(pages - 1, this.page + by));
    const first = this.page * PAGE_ROWS;
    const shown = Math.min(PAGE_ROWS, this.rows - first);
    const row = (index: number): HTMLElement =>
      element("tr", {}, ...this.cells(first + index).map((text) => element("td", {}, text)));
    fill(this.body, ...Array.from({ length: shown }, (_, index) => row(index)));
    // The count stays on show, since a table that scrolls may look as if it had ended.
    const all = count(this.rows, "row");
    this.position.textContent = pages > 1 ? `${first + 1}–${first + shown} of ${all}` : all;
    this.pager.hidden = this.rows <= 1;
    this.back.hidden = this.forward.hidden = pages <= 1;
    this.back.disabled = this.page === 0;
    this.forward.disabled = this.page === pages - 1;
  }
}
