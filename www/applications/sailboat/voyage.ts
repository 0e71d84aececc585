// A simulated run to a course, in plain floating point.

import { advance, type Boat, HERREROS_BOAT, type State } from "./boat.ts";
import { steer } from "./controller.ts";
import { type Course, type Trim, trimsFor } from "./trim.ts";

export interface Voyage {
  trim: Trim;
  /** One for each step. */
  states: State[];
  /** Whether it ends on the course. */
  arrives: boolean;
}

export const STEP_SECONDS = 0.02;
const MOST_STEPS = 150 / STEP_SECONDS;
const DOWNWIND = 1.5 * Math.PI;
/** How near is on course: in radians, and in metres per second. */
const [HEADING_TOLERANCE, SPEED_TOLERANCE] = [0.002, 0.004];

/** Tries each trim, as the speed settles only at some of them. Null if the course has none. */
export function sailTo({ heading, speed }: Course, boat = HERREROS_BOAT): Voyage | null {
  // Counted from downwind, so that the boat does not turn through the wind's eye.
  const away = Math.atan2(Math.sin(heading - DOWNWIND), Math.cos(heading - DOWNWIND));
  let first: Voyage | null = null;
  for (const trim of trimsFor({ heading: DOWNWIND + away, speed }, boat)) {
    const voyage = simulate(trim, boat);
    if (voyage.arrives) return voyage;
    first ??= voyage;
  }
  return first;
}

/** The boat starts with the wind behind it, at half the wind's speed. */
function simulate(trim: Trim, boat: Boat): Voyage {
  const sail = Math.sign(trim.sail) * 0.8;
  let state: State = {
    x: 0,
    y: 0,
    heading: DOWNWIND,
    turn: 0,
    speed: boat.wind / 2,
    sail,
    rudder: 0,
  };
  const states = [state];
  while (!isSteady(state, trim) && states.length < MOST_STEPS) {
    state = advance(state, steer(state, trim, boat), boat, STEP_SECONDS);
    states.push(state);
  }
  return { trim, states, arrives: isSteady(state, trim) };
}

function isSteady({ heading, turn, speed, sail }: State, trim: Trim): boolean {
  const angles = [heading - trim.heading, turn, sail - trim.sail];
  return (
    angles.every((angle) => Math.abs(angle) < HEADING_TOLERANCE) &&
    Math.abs(speed - trim.speed) < SPEED_TOLERANCE
  );
}
