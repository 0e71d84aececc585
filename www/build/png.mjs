// Writes a small PNG of a few colours, which is all that a thumbnail needs.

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

/** Red, green and blue times the opacity, and then the opacity. */
function premultiplied(pixel) {
  const opacity = pixel >>> 24;
  return [...[0, 8, 16].map((shift) => (((pixel >> shift) & 255) * opacity) / 255), opacity];
}

/** Adds to the palette, again and again, the colour whose pixels it serves worst. */
function quantise(pixels, most) {
  const colours = new Map();
  for (const pixel of pixels) {
    if (!colours.has(pixel))
      colours.set(pixel, { pixel, channels: premultiplied(pixel), count: 0, error: 1e9, index: 0 });
    colours.get(pixel).count++;
  }
  const [all, palette] = [[...colours.values()], []];
  while (palette.length < Math.min(most, all.length)) {
    const worst = all.reduce((a, b) => (b.count * b.error > a.count * a.error ? b : a));
    for (const colour of all) {
      const error = colour.channels.reduce(
        (sum, own, at) => sum + (own - worst.channels[at]) ** 2,
        0,
      );
      if (error < colour.error) Object.assign(colour, { error, index: palette.length });
    }
    palette.push(worst.pixel);
  }
  return { palette, indexOf: (pixel) => colours.get(pixel).index };
}

/** The picture at half its width and height, which are even. */
export function halved({ pixels, width, height }) {
  const pixelAt = (_, at) => {
    const corner = 2 * (at + Math.floor((2 * at) / width) * (width / 2));
    const four = [0, 1, width, width + 1].map((step) => premultiplied(pixels[corner + step]));
    const [red, green, blue, opacity] = four.reduce((a, b) => a.map((sum, at) => sum + b[at]));
    const byte = (sum) => Math.round((255 * sum) / (opacity || 1));
    return byte(red) | (byte(green) << 8) | (byte(blue) << 16) | (Math.round(opacity / 4) << 24);
  };
  const quarter = Uint32Array.from({ length: pixels.length / 4 }, pixelAt);
  return { pixels: quarter, width: width / 2, height: height / 2 };
}

/**
 * Each pixel is a 32-bit word with red in its lowest byte and opacity in its highest. The width is
 * even, and there are at most 16 colours.
 */
export function encodePng({ pixels, width, height }, colours) {
  const { palette, indexOf } = quantise(pixels, colours);
  const rows = Buffer.alloc((width / 2 + 1) * height);
  pixels.forEach((pixel, at) => {
    rows[(at >> 1) + Math.floor(at / width) + 1] |= indexOf(pixel) << (at % 2 ? 0 : 4);
  });
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 4, 3, 0, 0, 0]);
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
