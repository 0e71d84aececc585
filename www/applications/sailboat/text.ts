// Reads the boat's constants from the problem's text, where that has the form of the gallery's example.

import type { Outline } from "boxwise";
import { type Boat, HERREROS_BOAT } from "./boat.ts";

/** Each `#` is a number, or the name of a constant or a slider. */
const FORCE = "letwind(sail)=#*(#*cos(heading+sail)-speed*sin(sail))";
const BALANCE = "(#*speed-2*wind(sail)*sin(sail))^2+((1-cos(sail))*wind(sail))^2=(#*speed)^2";

/** Null if the equations are others than the simulation has. */
export function boatIn(text: string, sliders: Outline["sliders"]): Boat | null {
  const lines = text.replace(/(#|\/\/).*/g, "").replace(/[ \t]/g, "");
  const valueOf = (word: string): number =>
    sliders.find(({ name }) => name === word)?.value ??
    Number(
      [...lines.matchAll(/^const(\w+)=([\d.]+)$/gm)].find(([, name]) => name === word)?.[2] ?? word,
    );
  const read = (form: string): number[] => {
    const pattern = form.replace(/[*+()^]/g, "\\$&").replaceAll("#", "([\\w.]+)");
    // The form must be all of its statement.
    const found = new RegExp(`(?:^|:)${pattern}$(?!\\n[-+*/])`, "m").exec(lines);
    return found ? found.slice(1).map(valueOf) : [NaN, NaN];
  };
  const [[sailLift, wind], [resistance, rudderLift]] = [FORCE, BALANCE].map(read);
  // With the rudder's angle eliminated, friction is left only in this sum.
  const constants = { sailLift, wind, rudderLift, friction: (resistance - rudderLift) / 2 };
  return Object.values(constants).every((value) => value > 0)
    ? { ...HERREROS_BOAT, ...constants }
    : null;
}
