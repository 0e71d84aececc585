// The pre-compensator: from a heading and a speed to the sail angle that holds them.

import { type Boat, sailForce } from "./boat.ts";

export interface Course {
  heading: number;
  speed: number;
}

/** A steady state of the boat. */
export interface Trim extends Course {
  sail: number;
  rudder: number;
}

const SAMPLES = 4000;
const HALVINGS = 50;

/** Every trim for a course that a scan of the sail's angle finds, the least rudder first. */
export function trimsFor(course: Course, boat: Boat): Trim[] {
  const isShort = (sail: number): boolean => Math.hypot(...rudderNeeded(course, sail, boat)) < 1;
  const angle = (sample: number): number => Math.PI * (sample / SAMPLES - 0.5);
  const trims: Trim[] = [];
  for (let sample = 0; sample < SAMPLES; sample++) {
    let [sail, beyond] = [angle(sample), angle(sample + 1)];
    if (isShort(sail) === isShort(beyond)) continue;
    for (let halving = 0; halving < HALVINGS; halving++) {
      const between = (sail + beyond) / 2;
      if (isShort(between) === isShort(sail)) sail = between;
      else beyond = between;
    }
    trims.push({ ...course, sail, rudder: Math.atan2(...rudderNeeded(course, sail, boat)) / 2 });
  }
  return trims.sort((a, b) => Math.abs(a.rudder) - Math.abs(b.rudder));
}

/**
 * The sine and the cosine of twice the rudder's angle, as the balances of torque and of force ask
 * for them. The sail's angle is right where their squares add up to one.
 */
function rudderNeeded(course: Course, sail: number, boat: Boat): [number, number] {
  const force = sailForce({ heading: course.heading, speed: course.speed, sail }, boat);
  const grip = (boat.rudderLift * course.speed) / 2;
  return [
    ((1 - Math.cos(sail)) * force) / (boat.rudderArm * grip),
    1 - (force * Math.sin(sail) - boat.friction * course.speed) / grip,
  ];
}
