// Colours as the 32-bit words of an image: red in the lowest byte, opacity in the highest.

import type { Rgb } from "./protocol.ts";

export function mix(from: Rgb, to: Rgb, share: number): Rgb {
  const channel = (index: number): number => from[index] + (to[index] - from[index]) * share;
  return [channel(0), channel(1), channel(2)];
}

export function pack([red, green, blue]: Rgb, opacity = 255): number {
  return (
    (Math.round(red) | (Math.round(green) << 8) | (Math.round(blue) << 16) | (opacity << 24)) >>> 0
  );
}

export function unpack(word: number): Rgb {
  return [word & 255, (word >> 8) & 255, (word >> 16) & 255];
}

/** `compute` for every byte. */
export function table(compute: (share: number, byte: number) => number): Uint32Array {
  return Uint32Array.from({ length: 256 }, (_, byte) => compute(byte / 255, byte));
}

/** Lays an ink over a pixel, with a strength from 1 to 255. */
export function over(word: number, ink: Rgb, strength: number): number {
  const opacity = strength + ((word >>> 24) * (255 - strength)) / 255;
  return pack(mix(unpack(word), ink, strength / opacity), Math.round(opacity));
}
