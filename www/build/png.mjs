// Writes a small PNG with a palette, which is all that a thumbnail needs.

import { crc32, deflateSync } from "node:zlib";

const SIGNATURE = Buffer.from([137, 80, 78, 71, 13, 10, 26, 10]);

function chunk(type, data) {
  const bytes = Buffer.alloc(data.length + 12);
  bytes.writeUInt32BE(data.length);
  bytes.write(type, 4);
  bytes.set(data, 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** Drops low bits of each channel until at most 256 kinds of colour are left; the commonest stands for each. */
function quantise(pixels, lostBits = 2) {
  const mask = ((255 << lostBits) & 255) * 0x01010101;
  const counts = new Map();
  for (const pixel of pixels) counts.set(pixel, (counts.get(pixel) ?? 0) + 1);
  const rarestFirst = [...counts.keys()].sort((a, b) => counts.get(a) - counts.get(b));
  const colours = new Map(rarestFirst.map((pixel) => [pixel & mask, pixel]));
  if (colours.size > 256) return quantise(pixels, lostBits + 1);
  const indices = new Map([...colours.keys()].map((kind, index) => [kind, index]));
  return { palette: [...colours.values()], indexOf: (pixel) => indices.get(pixel & mask) };
}

/** Each pixel is a 32-bit word with red in its lowest byte and opacity in its highest. */
export function encodePng(pixels, width, height) {
  const { palette, indexOf } = quantise(pixels);
  const rows = Buffer.alloc((width + 1) * height);
  pixels.forEach((pixel, at) => (rows[at + Math.floor(at / width) + 1] = indexOf(pixel)));
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 3, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([
    SIGNATURE,
    chunk("IHDR", header),
    chunk("PLTE", Buffer.from(palette.flatMap((word) => [word, word >> 8, word >> 16]))),
    chunk("tRNS", Buffer.from(palette.map((word) => word >>> 24))),
    chunk("IDAT", deflateSync(rows, { level: 9 })),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}
