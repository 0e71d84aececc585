// The precision control. Left empty, it shows the problem's own precision and leaves it alone;
// while it overrides one that the text states, it says so.

import type { Outline } from "boxwise";
import { button, byId, element, fill } from "../ui/dom.ts";
import { exactly, plain } from "../ui/numbers.ts";

/** What "finer" and "coarser" start from when the problem states no precision. */
const USUAL_PRECISION = 1e-6;
const MANTISSAS = [1, 2, 5];

export class PrecisionControl {
  private readonly input = byId("precision", HTMLInputElement);
  private readonly note = byId("override", HTMLElement);
  private readonly onChange: (precision: number | null) => void;
  private suggested: number | null = null;
  /** The value that is being solved with, if it is the control's. */
  private applied: number | null = null;

  constructor(onChange: (precision: number | null) => void) {
    this.onChange = onChange;
    this.input.addEventListener("change", () => this.read());
    byId("finer", HTMLElement).addEventListener("click", () => this.step(-1));
    byId("coarser", HTMLElement).addEventListener("click", () => this.step(1));
  }

  /** For another problem, which has yet to be read. */
  open(precision: number | null): void {
    this.show(precision);
    fill(this.note);
  }

  /** The text has been read, and is solved with this override. */
  follow({ precision, statesPrecision }: Outline, override: number | null): void {
    this.suggested = precision;
    const own = precision === null ? "default" : plain(precision, statesPrecision ? 15 : 3);
    this.input.placeholder = typed(own);
    if (override !== this.applied) this.show(override);
    if (override === null || !statesPrecision || override === precision) return fill(this.note);
    const words = `Solved at ${typed(exactly(override))}, not at the text’s ${typed(own)}.`;
    const undo = button("Use the text’s", () => this.choose(null));
    fill(this.note, element("p", {}, element("span", {}, words), undo));
  }

  private show(precision: number | null): void {
    this.applied = precision;
    this.input.value = precision === null ? "" : typed(exactly(precision));
    this.input.setCustomValidity("");
  }

  private choose(precision: number | null): void {
    this.show(precision);
    this.onChange(precision);
  }

  private get value(): number | null {
    const value = Number(this.input.value.replace(",", "."));
    return value > 0 && value < Infinity ? value : null;
  }

  private read(): void {
    const valid = this.value !== null || this.input.value.trim() === "";
    this.input.setCustomValidity(
      valid ? "" : "The precision is a positive number, such as 0.01 or 1e-6.",
    );
    if (this.input.reportValidity()) this.choose(this.value);
  }

  /** Moves along 1, 2, 5, 10, 20, ... */
  private step(by: number): void {
    const rung = Math.round(3 * Math.log10(this.value ?? this.suggested ?? USUAL_PRECISION)) + by;
    const power = Math.floor(rung / 3);
    this.input.value = `${MANTISSAS[rung - 3 * power]}e${power}`;
    this.read();
  }
}

function typed(decimal: string): string {
  return decimal.replace("−", "-");
}
