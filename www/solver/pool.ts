// The workers. They start on demand and stay for the next problem; several searches may take turns on one.

import { coreCount, Thread } from "./thread.ts";
import type { Program } from "./wasm.ts";

/** A worker that has grown past this is ended once it holds nothing, since only that frees its memory. */
const KEPT_BYTES = 96 << 20;

/** A claim on a worker, which keeps it from being ended. */
export class Lease {
  readonly thread: Thread;
  /** Whether its holder has work for the worker, as a paused search has not. */
  working = true;
  readonly #peers: Set<Lease>;

  constructor(thread: Thread, peers: Set<Lease>) {
    this.thread = thread;
    this.#peers = peers.add(this);
  }

  release(): void {
    if (this.thread.memory > KEPT_BYTES) this.evict();
    this.#peers.delete(this);
  }

  /** Ends the worker with whatever it is doing, unless somebody else has a claim on it. */
  evict(): void {
    if (this.#peers.size === 1 && this.#peers.has(this)) {
      this.thread.terminate(new Error("the search was closed"));
    }
  }
}

export class Pool {
  #program: Program;
  readonly #leases = new Map<Thread, Set<Lease>>();

  constructor(program: Program) {
    this.#program = program;
    const { module, whole } = program;
    if (!whole) return;
    const adopt = async (): Promise<Program> => (this.#program = await whole());
    this.#program = { module, whole: adopt };
    // If this fails, the first worker that needs the rest tries again, and reports.
    adopt().catch(() => {});
  }

  /** The least busy worker that is not one of `taken`. */
  lease(taken: Thread[] = []): Lease {
    // A starter's journal grows with each request, so it gets no new work once the whole has come.
    const isRetired = (thread: Thread): boolean => thread.isStarter && !this.#program.whole;
    for (const [thread, leases] of this.#leases) {
      if (isRetired(thread) && leases.size === 0) thread.terminate(new Error("it has retired"));
      if (!thread.alive) this.#leases.delete(thread);
    }
    const load = ([thread, leases]: [Thread, Set<Lease>]): number =>
      [...leases].filter((lease) => lease.working).length + Math.min(thread.backlog, 9) / 10;
    const [best] = [...this.#leases]
      .filter(([thread]) => !taken.includes(thread) && !isRetired(thread))
      .sort((first, second) => load(first) - load(second));
    // One more than there are cores, so that reading a problem need not wait for a search.
    if (best && (load(best) < 1 || this.#leases.size > coreCount())) return new Lease(...best);

    const [thread, leases] = [new Thread(this.#program), new Set<Lease>()];
    this.#leases.set(thread, leases);
    return new Lease(thread, leases);
  }

  /** A worker that nobody shares. Its taker ends it. */
  spare(): Thread {
    return new Thread(this.#program);
  }

  /** Runs one request on whichever worker is free. */
  async borrow<Answer>(work: (thread: Thread) => Promise<Answer>): Promise<Answer> {
    const lease = this.lease();
    try {
      return await work(lease.thread);
    } finally {
      lease.release();
    }
  }
}
