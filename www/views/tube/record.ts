// The slices of one run of a tube. Side 0 of a slice is the time, and the states follow.

import type { Tube } from "boxwise";
import { BoxSet } from "../../painter/client.ts";
import type { Box, Span } from "../../painter/protocol.ts";
import { toSpan } from "../../ui/numbers.ts";
import { flatten, hullOf, toBox } from "../boxes.ts";

/** A tube that ends early has usually exploded; so much of it is trusted to set the scale. */
const CALM_SHARE = 0.95;

export function slicesOf(listed: Tube["slices"] = []): Box[] {
  return listed.map(({ time, box }) => [toSpan(time), ...toBox(box)]);
}

/** The part of the space that is worth showing, or null if there are no slices. */
export function reachOf(slices: Box[], [start, end]: Span, reached: number): Box | null {
  const until = reached < end ? start + CALM_SHARE * (reached - start) : end;
  const finite = slices.filter((slice) => slice.flat().every(Number.isFinite));
  return hullOf(finite.filter(([time]) => time[0] <= until));
}

export class TubeRecord {
  set: BoxSet;
  /** The result's own, once it has ended; streamed slices are only painted. */
  slices: Box[] = [];
  /** At some instants, a range that each state is proved to span. */
  inner: Box[] = [];
  switches: Span[] = [];
  reach: Box | null = null;
  /** The times that a tube which ended early says nothing of. */
  unreached: Span | null = null;
  private readonly cells: boolean[];

  constructor(states: number, discrete: boolean) {
    this.cells = [discrete, ...Array<boolean>(states).fill(false)];
    this.set = new BoxSet(this.cells);
  }

  stream(bounds: Float64Array): void {
    this.unreached = null;
    this.set.add("boundary", bounds);
    const reach = this.cells.map((_, side) => [...(this.reach?.[side] ?? [Infinity, -Infinity])]);
    bounds.forEach((bound, at) => {
      const side = reach[(at >> 1) % reach.length];
      if (!Number.isFinite(bound)) return;
      side[0] = Math.min(side[0], bound);
      side[1] = Math.max(side[1], bound);
    });
    this.reach = reach.map(([low, high]) => [low, high]);
  }

  finish(result: Tube, span: Span): void {
    this.slices = slicesOf(result.slices);
    this.inner = slicesOf(result.inner);
    this.switches = (result.switches ?? []).map(toSpan);
    this.reach = reachOf(this.slices, span, result.reached);
    this.unreached = result.final && result.reached < span[1] ? [result.reached, span[1]] : null;
    this.set.drop();
    this.set = new BoxSet(this.cells);
    this.set.add("boundary", flatten(this.slices));
  }

  /** What holds every trajectory at a time, or null where nothing is proved. */
  at(instant: number): Box | null {
    return hullOf(this.slices.filter(([time]) => time[0] <= instant && instant <= time[1]));
  }

  drop(): void {
    this.set.drop();
  }
}
