// Turns pointers, the wheel and keys on a canvas into a few plain moves.

import type { Point } from "./frame.ts";

/** Places and distances are in CSS pixels from the canvas's top left corner. */
export interface Moves {
  drag(by: Point): void;
  /** A factor below one zooms in. Without a place, about the middle. */
  zoom(factor: number, about?: Point): void;
  reset(): void;
  /** Null when the pointer leaves, and "middle" while the keyboard is in use. */
  hover(place: Point | "middle" | null): void;
  pick(place: Point | "middle"): void;
}

/** A press that moves less than this is a click. */
const CLICK_SLACK = 5;
const KEY_STEP = 32;
export const ZOOM_STEP = 2;

export function listenForGestures(canvas: HTMLCanvasElement, moves: Moves): void {
  listenForPointers(canvas, moves);
  canvas.addEventListener("wheel", (event) => wheel(canvas, event, moves), { passive: false });
  canvas.addEventListener("keydown", (event) => key(event, moves));
  canvas.addEventListener("focus", () => canvas.matches(":focus-visible") && moves.hover("middle"));
  canvas.addEventListener("blur", () => moves.hover(null));
}

function placeOf(canvas: HTMLCanvasElement, event: MouseEvent): Point {
  const { left, top } = canvas.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

function listenForPointers(canvas: HTMLCanvasElement, moves: Moves): void {
  const pressed = new Map<number, Point>();
  let dragging = false;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, placeOf(canvas, event));
    dragging = pressed.size > 1;
  });
  canvas.addEventListener("pointermove", (event) => {
    const [from, to] = [pressed.get(event.pointerId), placeOf(canvas, event)];
    if (!from) return moves.hover(to);
    dragging ||= distance(from, to) > CLICK_SLACK;
    if (!dragging) return;
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pressed.set(event.pointerId, to);
    moves.hover(null);
    if (!other) moves.drag([to[0] - from[0], to[1] - from[1]]);
    else if (distance(to, other) > 0)
      moves.zoom(distance(from, other) / distance(to, other), other);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (!pressed.delete(event.pointerId) || dragging) return;
    moves.hover(placeOf(canvas, event));
    moves.pick(placeOf(canvas, event));
  });
  canvas.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  canvas.addEventListener(
    "pointerleave",
    (event) => event.pointerType === "mouse" && moves.hover(null),
  );
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** On a page that scrolls, the wheel keeps scrolling it until the plot is clicked. */
function wheel(canvas: HTMLCanvasElement, event: WheelEvent, moves: Moves): void {
  const { scrollHeight, clientHeight } = document.documentElement;
  if (scrollHeight > clientHeight && !event.ctrlKey && !canvas.matches(":focus")) return;
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 32);
  // A touchpad's pinch arrives as small steps with the control key held.
  const speed = event.ctrlKey && Math.abs(pixels) < 50 ? 0.01 : 0.0025;
  moves.zoom(Math.exp(Math.max(-1, Math.min(1, pixels * speed))), placeOf(canvas, event));
}

function key(event: KeyboardEvent, moves: Moves): void {
  const step = event.shiftKey ? KEY_STEP / 8 : KEY_STEP;
  const actions: Partial<Record<string, () => void>> = {
    ArrowLeft: () => moves.drag([step, 0]),
    ArrowRight: () => moves.drag([-step, 0]),
    ArrowUp: () => moves.drag([0, step]),
    ArrowDown: () => moves.drag([0, -step]),
    "+": () => moves.zoom(1 / ZOOM_STEP),
    "=": () => moves.zoom(1 / ZOOM_STEP),
    "-": () => moves.zoom(ZOOM_STEP),
    "0": () => moves.reset(),
    Enter: () => moves.pick("middle"),
  };
  const action = actions[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
  moves.hover("middle");
}
