// The parallel projection of the cube [-1/2, 1/2]^3, whose third axis points up.

import type { Camera } from "./protocol.ts";

export type Vector = readonly [number, number, number];

/** Unit vectors: to the viewer's right, upwards, and towards the viewer. */
export interface Basis {
  right: Vector;
  up: Vector;
  toward: Vector;
}

export function basisOf({ yaw, pitch }: Camera): Basis {
  const [cosYaw, sinYaw] = [Math.cos(yaw), Math.sin(yaw)];
  const [cosPitch, sinPitch] = [Math.cos(pitch), Math.sin(pitch)];
  return {
    right: [-sinYaw, cosYaw, 0],
    up: [-cosYaw * sinPitch, -sinYaw * sinPitch, cosPitch],
    toward: [cosYaw * cosPitch, sinYaw * cosPitch, sinPitch],
  };
}

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** Shows three faces of the cube, and the corner where all variables are largest. */
export const HOME_CAMERA: Camera = { yaw: 0.55, pitch: 0.42 };
