// The sailboat of chapter 7 of Herrero's thesis, in SI units and radians. The wind blows towards -y.

export interface State {
  x: number;
  y: number;
  heading: number;
  /** The rate of the heading. */
  turn: number;
  speed: number;
  sail: number;
  rudder: number;
}

/** How fast the sail and the rudder are moved. */
export interface Helm {
  sail: number;
  rudder: number;
}

export const HERREROS_BOAT = {
  /** The speed of the wind that it sails in. */
  wind: 10,
  mass: 1000,
  inertia: 2000,
  drift: 0.05,
  friction: 60,
  turnFriction: 500,
  sailLift: 500,
  rudderLift: 300,
  /** From the centre of mass to the rudder. The mast, and the sail's centre from it, are 1 m away. */
  rudderArm: 2,
};

export type Boat = typeof HERREROS_BOAT;

export function sailForce(
  { heading, speed, sail }: Pick<State, "heading" | "speed" | "sail">,
  boat: Boat,
): number {
  return boat.sailLift * (boat.wind * Math.cos(heading + sail) - speed * Math.sin(sail));
}

export function rates(state: State, helm: Helm, boat: Boat): State {
  const { heading, turn, speed, sail, rudder } = state;
  const [onSail, onRudder] = [sailForce(state, boat), boat.rudderLift * speed * Math.sin(rudder)];
  const thrust = onSail * Math.sin(sail) - onRudder * Math.sin(rudder) - boat.friction * speed;
  const torque =
    (1 - Math.cos(sail)) * onSail -
    boat.rudderArm * Math.cos(rudder) * onRudder -
    boat.turnFriction * turn;
  return {
    x: speed * Math.cos(heading),
    y: speed * Math.sin(heading) - boat.drift * boat.wind,
    heading: turn,
    turn: torque / boat.inertia,
    speed: thrust / boat.mass,
    sail: helm.sail,
    rudder: helm.rudder,
  };
}

/** One step of the midpoint rule. */
export function advance(state: State, helm: Helm, boat: Boat, seconds: number): State {
  const halfway = moved(state, rates(state, helm, boat), seconds / 2);
  return moved(state, rates(halfway, helm, boat), seconds);
}

function moved(state: State, rate: State, seconds: number): State {
  return {
    x: state.x + seconds * rate.x,
    y: state.y + seconds * rate.y,
    heading: state.heading + seconds * rate.heading,
    turn: state.turn + seconds * rate.turn,
    speed: state.speed + seconds * rate.speed,
    sail: state.sail + seconds * rate.sail,
    rudder: state.rudder + seconds * rate.rudder,
  };
}
