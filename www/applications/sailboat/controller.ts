// Feedback linearisation with the sail's angle and the heading as outputs. The helm appears in the
// first derivative of the one and the third of the other, so each can be given linear dynamics.
// The speed is not steered: it settles where the trim puts it.

import { type Boat, type Helm, rates, sailForce, type State } from "./boat.ts";
import type { Trim } from "./trim.ts";

/** Per second: the pole of the sail, and the triple pole of the heading. */
const SAIL_POLE = 0.6;
const HEADING_POLE = 0.6;
/** The law is singular where the rudder stalls, at 45°, so the rudder stops short of that. */
export const RUDDER_STOP = Math.PI / 4 - 0.02;
/** In radians per second. */
const FASTEST_RUDDER = 2;

export function steer(state: State, target: Trim, boat: Boat): Helm {
  const { heading, turn, speed, sail, rudder } = state;
  const { speed: acceleration, turn: spin } = rates(state, { sail: 0, rudder: 0 }, boat);
  const sailRate = SAIL_POLE * (target.sail - sail);
  const forceRate =
    -boat.sailLift *
    (boat.wind * (turn + sailRate) * Math.sin(heading + sail) +
      acceleration * Math.sin(sail) +
      speed * sailRate * Math.cos(sail));
  // The torque's rate is `free - grip * (the rudder's rate)`.
  const lever = boat.rudderArm * boat.rudderLift;
  const free =
    sailRate * Math.sin(sail) * sailForce(state, boat) +
    (1 - Math.cos(sail)) * forceRate -
    (lever * acceleration * Math.sin(2 * rudder)) / 2 -
    boat.turnFriction * spin;
  const grip = lever * speed * Math.cos(2 * rudder);
  const pole = HEADING_POLE;
  const wanted = pole ** 3 * (target.heading - heading) - 3 * pole ** 2 * turn - 3 * pole * spin;
  const rudderRate = (free - boat.inertia * wanted) / grip || 0;
  const room = (stop: number): number => FASTEST_RUDDER * Math.tanh(10 * (stop - rudder));
  return {
    sail: sailRate,
    rudder: Math.min(Math.max(rudderRate, room(-RUDDER_STOP)), room(RUDDER_STOP)),
  };
}
