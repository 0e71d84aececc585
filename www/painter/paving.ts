// Paints flat pavings. A zoomed view has several of one set, all of them true, and each pixel
// takes the one that leaves it least in doubt.

import { mix, over, pack, table, unpack } from "./colour.ts";
import { bend, polarGrid } from "./polar.ts";
import type { Grid, PavingInks, PavingScene } from "./protocol.ts";
import { createShader, type Shade, type Shader } from "./shade.ts";
import type { BoxStore } from "./store.ts";

const OUTLINE_OPACITY = 0.2;

interface Layer {
  /** Dropped once its paving is finished, as it is several times larger than its shade. */
  shader: Shader | null;
  shade: Shade;
  revision: number;
}

export class PavingPainter {
  private geometry = "";
  private layers = new Map<BoxStore, Layer>();

  paint(scene: PavingScene, stores: BoxStore[], grid: Grid): Uint32Array {
    const [angles, radii] = scene.cut.axes.map((side) => scene.domain[side]);
    const flat = scene.polar ? polarGrid(grid, angles, radii) : grid;
    const geometry = JSON.stringify([flat, scene.cut, scene.domain]);
    if (geometry !== this.geometry) this.layers.clear();
    this.geometry = geometry;
    this.layers = new Map(stores.map((store) => [store, this.layer(store, scene, flat)]));
    const shades = [...this.layers.values()].map(({ shade }) => shade);
    const image = colour(shades, scene.inks, flat.width * flat.height);
    return scene.polar ? bend(image, flat, grid, angles, radii) : image;
  }

  private layer(store: BoxStore, scene: PavingScene, grid: Grid): Layer {
    const known = this.layers.get(store);
    if (known?.revision === store.revision) return known;
    const shader = known?.shader ?? createShader(store, grid, scene.cut, scene.domain);
    return { shade: shader.read(), shader: store.sealed ? null : shader, revision: store.revision };
  }
}

function colour(shades: Shade[], inks: PavingInks, pixels: number): Uint32Array {
  const image = new Uint32Array(pixels).fill(pack(inks.undecided));
  const { outside, outline: lines } = inks;
  const plain = table((share, byte) =>
    outside ? pack(mix(outside, inks.inside, share)) : pack(inks.inside, byte),
  );
  const outlined = [lines?.outside, lines?.inside].map((line, side) =>
    table((share) =>
      line
        ? pack(mix(unpack(plain[255 * side]), line, OUTLINE_OPACITY * share))
        : plain[255 * side],
    ),
  );
  const least = new Uint8Array(pixels).fill(254);
  for (const { inside, doubt, outline } of shades) {
    for (let at = 0; at < pixels; at++) {
      if (doubt[at] > least[at]) continue;
      least[at] = doubt[at];
      const word = plain[inside[at]];
      if (doubt[at] > 0) {
        image[at] = over(word, inks.undecided, doubt[at]);
      } else if (outline[at] > 0) {
        image[at] = outlined[inside[at] > 0 ? 1 : 0][outline[at]];
      } else {
        image[at] = word;
      }
    }
  }
  return image;
}
