// A canvas with axes that can be panned and zoomed. Boxes reach it as a scene, which the worker
// paints; whatever else a view wants to show, it draws on top.

import type { Extent, Grid, Scene, Span } from "../painter/protocol.ts";
import { button, type Child, element } from "../ui/dom.ts";
import { middle } from "../ui/numbers.ts";
import { onThemeChange, type Palette, paletteOf } from "../ui/palette.ts";
import { type Axes, clipped, stroke } from "./axes.ts";
import { Frame, isViewable, type Pen, type Point, sameExtent, scaled, size } from "./frame.ts";
import { listenForGestures, ZOOM_STEP } from "./gestures.ts";
import { Picture } from "./picture.ts";
import { Tooltip } from "./tooltip.ts";

export interface PlotOptions {
  /** What the picture shows, for those who cannot see it. */
  label: string;
  axes: Axes;
  /** The extent shown at first and after a reset. */
  home: Extent;
  /** The scene is drawn only within this. */
  domain?: Extent;
  /** Gestures leave the vertical axis alone. */
  fixedY?: boolean;
  scene?(palette: Palette): Scene | null;
  /** Draws over the scene, within the frame. */
  draw?(pen: Pen): void;
  /** Takes the place of panning. */
  onDrag?(by: Point): void;
  /** The user has moved the view, or the plot has changed its size. */
  onMove?(): void;
  /** What to say about the point under the pointer. */
  explain?(point: Point, frame: Frame): Promise<Child[] | null>;
  onPick?(point: Point, frame: Frame): void;
}

/** On a very large or dense screen, pixels are made coarser to stay within this many. */
const MOST_PIXELS = 5e6;
const KEYS = "Arrow keys move the view, plus and minus zoom, zero resets, Enter picks the middle.";

export class Plot {
  readonly element: HTMLElement;
  private readonly options: PlotOptions;
  private readonly canvas: HTMLCanvasElement;
  private readonly picture = new Picture(() => {
    this.askForPicture();
    this.redraw();
  });
  private readonly tooltip = new Tooltip();
  private readonly lifetime = new AbortController();
  private readonly resizes = new ResizeObserver(() => this.resize());
  private home: Extent;
  private moved: Extent | null = null;
  private room: Point = [0, 0];
  private pointer: Point | "middle" | null = null;
  private frameRequest = 0;

  constructor(options: PlotOptions) {
    this.options = options;
    this.home = options.home;
    this.canvas = element("canvas", {
      tabindex: 0,
      role: "img",
      "aria-label": `${options.label}. ${KEYS}`,
    });
    const zoom = element(
      "div",
      { class: "zoom" },
      button("Reset", () => this.moveTo(null), { class: "reset", "aria-label": "Reset the view" }),
      button("−", () => this.zoom(ZOOM_STEP), { "aria-label": "Zoom out" }),
      button("+", () => this.zoom(1 / ZOOM_STEP), { "aria-label": "Zoom in" }),
    );
    this.element = element(
      "div",
      { class: "plot", "aria-busy": "true" },
      this.canvas,
      zoom,
      this.tooltip.element,
    );
    listenForGestures(this.canvas, {
      drag: (by) => (options.onDrag ? options.onDrag(by) : this.pan(by)),
      zoom: (factor, about) => this.zoom(factor, about),
      reset: () => this.moveTo(null),
      hover: (place) => this.hover(place),
      pick: (place) => this.pick(place),
    });
    this.resizes.observe(this.element);
    onThemeChange(() => this.redraw(), this.lifetime.signal);
  }

  get extent(): Extent {
    return this.moved ?? this.home;
  }

  /** The extent, if the user has left the home view. */
  get zoomed(): Extent | null {
    return this.moved;
  }

  /** Whether the view has been moved so that some of the home view is out of sight. */
  get isWindow(): boolean {
    const cuts = (seen: Span, all: Span): boolean => all[0] < seen[0] || seen[1] < all[1];
    return cuts(this.extent.x, this.home.x) || cuts(this.extent.y, this.home.y);
  }

  /** Null until the plot has a place on the page. */
  get grid(): Grid | null {
    return this.frame()?.grid ?? null;
  }

  setHome(home: Extent): void {
    this.home = home;
    this.redraw();
  }

  /** Shows an extent, or the home view, without telling `onMove`. */
  show(extent: Extent | null): void {
    const usable =
      extent && isViewable(extent.x) && isViewable(extent.y) && !sameExtent(extent, this.home);
    this.moved = usable ? extent : null;
    this.element.classList.toggle("moved", this.moved !== null);
    this.redraw();
  }

  /** Has the scene painted again, as its boxes have changed. */
  repaint(): void {
    this.refreshScene(false);
    this.redraw();
  }

  /** The same where nothing else has changed, so that no frame is drawn before the picture arrives. */
  refreshScene(hasty: boolean): void {
    this.picture.invalidate(hasty);
    this.askForPicture();
    if (this.picture.busy) this.element.ariaBusy = "true";
    else this.redraw();
  }

  redraw(): void {
    if (this.lifetime.signal.aborted) return;
    this.element.ariaBusy = "true";
    this.frameRequest ||= requestAnimationFrame(() => this.render());
  }

  /** Draws the plot into a context, at any density and with its top left corner at the origin. */
  async print(context: CanvasRenderingContext2D, ratio: number): Promise<void> {
    const [frame, palette] = [this.frame(ratio), paletteOf(this.element)];
    if (!frame || !palette) return;
    const picture = new Picture(() => undefined);
    const scene = this.options.scene?.(palette);
    if (scene) await picture.paint(scene, frame.grid);
    this.compose({ context, frame, palette }, picture);
    picture.dispose();
  }

  dispose(): void {
    this.lifetime.abort();
    this.resizes.disconnect();
    cancelAnimationFrame(this.frameRequest);
    this.tooltip.hide();
    this.picture.dispose();
  }

  private frame(
    ratio = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (this.room[0] * this.room[1]))),
  ): Frame | null {
    const [width, height] = this.room;
    if (width === 0 || height === 0) return null;
    return new Frame(this.options.axes.area(width, height, this.extent), this.extent, ratio);
  }

  private resize(): void {
    this.room = [this.element.clientWidth, this.element.clientHeight];
    this.render();
    this.options.onMove?.();
  }

  /** Draws at once, as an animation needs. */
  render(): void {
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = 0;
    const [frame, context, palette] = [
      this.frame(),
      this.canvas.getContext("2d"),
      paletteOf(this.element),
    ];
    if (frame && context && palette) {
      this.requestPicture(frame, palette);
      this.clear(context, frame);
      this.compose({ context, frame, palette }, this.picture);
      if (this.pointer === "middle") drawCrosshair({ context, frame, palette });
      if (!this.picture.busy) this.explain(frame);
    }
    this.element.ariaBusy = String(this.picture.busy);
  }

  /** Waiting for the next frame to ask would cost a frame. */
  private askForPicture(): void {
    const [frame, palette] = [this.frame(), paletteOf(this.element)];
    if (frame && palette && !this.lifetime.signal.aborted) this.requestPicture(frame, palette);
  }

  private requestPicture(frame: Frame, palette: Palette): void {
    const scene = this.options.scene?.(palette);
    if (scene) this.picture.request(scene, frame.grid);
  }

  private clear(context: CanvasRenderingContext2D, frame: Frame): void {
    const { canvas, room } = this;
    const [width, height] = room.map((length) => Math.round(length * frame.ratio));
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    context.setTransform(frame.ratio, 0, 0, frame.ratio, 0, 0);
    context.clearRect(0, 0, ...room);
    const insets = {
      left: frame.left,
      top: frame.top,
      right: room[0] - frame.right,
      bottom: room[1] - frame.bottom,
    };
    for (const [side, inset] of Object.entries(insets))
      this.element.style.setProperty(`--frame-${side}`, `${inset}px`);
  }

  private compose(pen: Pen, picture: Picture): void {
    const { axes, domain } = this.options;
    axes.under?.(pen);
    clipped(pen, pen.frame, () => {
      clipped(pen, domain ? pen.frame.areaOf(domain) : pen.frame, () => picture.draw(pen));
      this.options.draw?.(pen);
    });
    axes.over(pen);
  }

  private moveTo(extent: Extent | null): void {
    if (extent && !(isViewable(extent.x) && isViewable(extent.y))) return;
    this.show(extent && this.options.fixedY ? { x: extent.x, y: this.extent.y } : extent);
    this.options.onMove?.();
  }

  private pan([across, down]: Point): void {
    const frame = this.frame();
    if (!frame) return;
    const { x, y } = this.extent;
    const [dx, dy] = [(-across / frame.width) * size(x), (down / frame.height) * size(y)];
    this.moveTo({ x: [x[0] + dx, x[1] + dx], y: [y[0] + dy, y[1] + dy] });
  }

  private zoom(factor: number, place?: Point): void {
    const { x, y } = this.extent;
    const about = (place && this.frame()?.pointAt(place)) ?? [middle(x), middle(y)];
    this.moveTo({ x: scaled(x, about[0], factor), y: scaled(y, about[1], factor) });
  }

  private hover(place: Point | "middle" | null): void {
    if (place === "middle" || this.pointer === "middle") this.redraw();
    this.pointer = place;
    const frame = this.frame();
    if (frame) this.explain(frame);
  }

  private explain(frame: Frame): void {
    const { options } = this;
    const place = this.pointer && placeIn(frame, this.pointer);
    if (!place || !frame.holds(place)) return this.tooltip.hide();
    this.tooltip.show(
      place,
      async () => (await options.explain?.(frame.pointAt(place), frame)) ?? null,
    );
  }

  private pick(where: Point | "middle"): void {
    const frame = this.frame();
    const place = frame && placeIn(frame, where);
    if (place && frame.holds(place)) this.options.onPick?.(frame.pointAt(place), frame);
  }
}

function placeIn(frame: Frame, where: Point | "middle"): Point {
  return where === "middle" ? [frame.left + frame.width / 2, frame.top + frame.height / 2] : where;
}

function drawCrosshair(pen: Pen): void {
  const [across, down] = placeIn(pen.frame, "middle").map((position) => pen.frame.crisp(position));
  stroke(pen, pen.palette.ink, [across - 10, down], [across + 10, down]);
  stroke(pen, pen.palette.ink, [across, down - 10], [across, down + 10]);
}
