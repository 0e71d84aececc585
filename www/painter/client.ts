// The main thread's side of the painting worker.

import { PAINTER_SOURCE } from "boxwise:painter";
import type { Box, BoxKind, Command, Finding, Grid, Queries, Reply, Scene } from "./protocol.ts";

interface Waiting {
  resolve(answer: never): void;
  reject(error: Error): void;
}

const waiting = new Map<number, Waiting>();
let worker: Worker | null = null;
let lastId = 0;

function connection(): Worker {
  if (worker) return worker;
  worker = new Worker(URL.createObjectURL(new Blob([PAINTER_SOURCE], { type: "text/javascript" })));
  worker.onmessage = ({ data }: MessageEvent<Reply>) => {
    if ("failure" in data) waiting.get(data.id)?.reject(new Error(data.failure));
    else waiting.get(data.id)?.resolve(data.answer as never);
    waiting.delete(data.id);
  };
  return worker;
}

function command(message: Command): void {
  connection().postMessage(message);
}

function ask<Type extends keyof Queries>(
  type: Type,
  question: Queries[Type]["ask"],
): Promise<Queries[Type]["answer"]> {
  return new Promise((resolve, reject) => {
    waiting.set(++lastId, { resolve, reject });
    connection().postMessage({ type, id: lastId, ...question });
  });
}

/** Boxes that the worker keeps until `drop`. Scenes name them by `id`. */
export class BoxSet {
  readonly id = ++lastId;

  /** `cells` has an entry for each side, true where it counts integers. */
  constructor(cells: boolean[]) {
    command({ type: "create", set: this.id, cells });
  }

  add(kind: BoxKind, boxes: Float64Array): void {
    command({ type: "add", set: this.id, kind, boxes });
  }

  /** Says that no more boxes will come for now, and gives the region if its search ran to the end. */
  seal(settled: Box | null): void {
    command({ type: "seal", set: this.id, settled });
  }

  drop(): void {
    command({ type: "drop", set: this.id });
  }

  hull(kinds: BoxKind[], at?: number): Promise<Box | null> {
    return ask("hull", { set: this.id, kinds, at });
  }
}

export function probe(sets: BoxSet[], point: (number | null)[]): Promise<Finding> {
  return ask("probe", { sets: sets.map(({ id }) => id), point });
}

/** One picture's place in the worker, where its earlier work is remembered until `forget`. */
export class Sheet {
  private readonly id = ++lastId;

  paint(scene: Scene, grid: Grid): Promise<ImageBitmap> {
    return ask("paint", { sheet: this.id, scene, grid });
  }

  forget(): void {
    command({ type: "forget", sheet: this.id });
  }
}
