// What must be said beside any answer, so that it is not taken for more than it is.

import type { Outline, Result } from "boxwise";
import { exactly } from "../ui/numbers.ts";

export function conditionsOf({ premises }: Outline, { relaxed }: Result): string[] {
  return relaxed ? [...premises, `Equations are relaxed by ${exactly(relaxed)}.`] : premises;
}
