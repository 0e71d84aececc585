// A search as its caller sees it: it runs, stops, goes on, and is closed.

import { WorkerGroup } from "./worker-group.ts";
import { defined, jobOf, threadCount, timeLimit } from "./job.ts";
import type { Pool } from "./pool.ts";
import { coreCount } from "./thread.ts";
import type { Options, Problem, Result, RunOptions, Search } from "./types.ts";

/** How long a closed search may keep its workers, which cannot pause while they read a problem. */
const GRACE_MS = 500;

export class PooledSearch implements Search {
  result: Promise<Result>;
  readonly #group: Promise<WorkerGroup>;
  #options: RunOptions;
  #run = { stopped: false };
  #closed = false;

  constructor(pool: Promise<Pool>, problem: Problem, options: Options) {
    this.#options = options;
    // A copy, since helpers open the job later and the caller may change its sliders or bytes by then.
    const job = () => structuredClone(jobOf(problem, options));
    this.#group = pool.then(
      (pool) => new WorkerGroup(pool, job(), threadCount(options, coreCount())),
    );
    this.result = this.#work(this.#run, options);
  }

  stop(): void {
    this.#run.stopped = true;
  }

  resume(options: RunOptions = {}): Promise<Result> {
    if (this.#closed) return Promise.reject(new Error("a closed search cannot be resumed"));
    this.stop();
    const run = (this.#run = { stopped: false });
    const all = (this.#options = { ...this.#options, signal: undefined, ...defined(options) });
    this.result = this.result.then(async (result) =>
      (await this.#group).done ? result : this.#work(run, all),
    );
    return this.result;
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.stop();
    const settled = this.result.catch(() => {});
    const free = async (group: WorkerGroup): Promise<void> => {
      const watchdog = setTimeout(() => group.evict(), GRACE_MS);
      await settled;
      clearTimeout(watchdog);
      group.release();
    };
    this.#group.then(free, () => {});
  }

  async #work(run: { stopped: boolean }, options: RunOptions): Promise<Result> {
    const group = await this.#group;
    try {
      const { signal, onBatch, onProgress } = options;
      const milliseconds = timeLimit(options);
      // A worker's start is not the search's time.
      let start: number | undefined;
      group.opened.then(
        () => (start = performance.now()),
        () => {},
      );
      const result = await group.work({
        timeLeft: () => milliseconds - (start === undefined ? 0 : performance.now() - start),
        isStopped: () => run.stopped || Boolean(signal?.aborted),
        onBatch,
        onProgress,
      });
      if (group.done) group.release();
      else group.idle();
      return result;
    } catch (error) {
      group.release();
      throw error;
    }
  }
}
