// The precision control. Left empty, it shows the problem's own precision and leaves it alone.

import { byId } from "../ui/dom.ts";
import { plain } from "../ui/numbers.ts";

/** What "finer" and "coarser" start from when the problem states no precision. */
const USUAL_PRECISION = 1e-6;
const MANTISSAS = [1, 2, 5];

export class PrecisionControl {
  private readonly input = byId("precision", HTMLInputElement);
  private readonly onChange: (precision: number | null) => void;
  private suggested: number | null = null;

  constructor(onChange: (precision: number | null) => void) {
    this.onChange = onChange;
    this.input.addEventListener("change", () => this.read());
    byId("finer", HTMLElement).addEventListener("click", () => this.step(-1));
    byId("coarser", HTMLElement).addEventListener("click", () => this.step(1));
  }

  show(precision: number | null): void {
    this.input.value = precision === null ? "" : typed(precision);
    this.input.setCustomValidity("");
  }

  suggest(precision: number | null): void {
    this.suggested = precision;
    this.input.placeholder = precision === null ? "default" : typed(precision);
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
    if (this.input.reportValidity()) this.onChange(this.value);
  }

  /** Moves along 1, 2, 5, 10, 20, ... */
  private step(by: number): void {
    const rung = Math.round(3 * Math.log10(this.value ?? this.suggested ?? USUAL_PRECISION)) + by;
    const power = Math.floor(rung / 3);
    this.show(Number(`${MANTISSAS[rung - 3 * power]}e${power}`));
    this.read();
  }
}

function typed(precision: number): string {
  return plain(precision, 3).replace("−", "-");
}
