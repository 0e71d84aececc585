// The workers of one search. Each is asked for one short step after another, so stopping is only not asking again,
// and a caller that falls behind with its batches holds the search back instead of piling them up.

import { joined, merged } from "./parts.ts";
import type { Lease, Pool } from "./pool.ts";
import type { Job, Part, Report, Role } from "./protocol.ts";
import type { Result, RunOptions } from "./types.ts";

/** Steps start short, for a quick first picture, and double in length. */
const FIRST_STEP_MS = 3;
const LONGEST_STEP_MS = 16;
/** While one answer travels the worker has the next step to do. */
const STEPS_IN_FLIGHT = 2;
const REPORT_MS = 80;
/** A long report, as of a hundred thousand variables, comes less often, so that writing it does not hold the search up. */
const REPORTED_BYTES_PER_MS = 2000;

interface Share {
  id: number;
  lease: Lease;
  /** Settles once its worker has read the problem. */
  opened: Promise<void>;
  done: boolean;
  stepMs: number;
  report?: Report;
  /** All that it proves, once it is done. */
  part?: Part;
  reportAskedAt: number;
}

/** One run of a search, from a start or a resumption to the next result. */
export interface RunControl extends Pick<RunOptions, "onBatch" | "onProgress"> {
  /** In milliseconds. */
  timeLeft(): number;
  isStopped(): boolean;
}

let lastId = 0;

export class WorkerGroup {
  readonly #pool: Pool;
  readonly #job: Job;
  /** The leader first. */
  readonly #shares: Share[] = [];
  #released = false;
  #reportedAt = 0;

  constructor(pool: Pool, job: Job, threads: number) {
    this.#pool = pool;
    this.#job = job;
    this.#enlist({ leader: { count: threads } });
  }

  /** Whether no further work can change the result. */
  get done(): boolean {
    return this.#shares.every((share) => share.done);
  }

  /** Settles once the problem has been read. */
  get opened(): Promise<void> {
    return this.#shares[0].opened;
  }

  async work(run: RunControl): Promise<Result> {
    for (const { lease } of this.#shares) lease.working = true;
    await Promise.all(this.#shares.map((share) => this.#drive(share, run)));
    const outOfTime = !run.isStopped();
    const parts = this.#shares.map(
      ({ id, lease, part }) => part ?? lease.thread.ask("finish", { id, outOfTime }),
    );
    return joined(this.#shares[0].lease.thread, await Promise.all(parts));
  }

  /** Ends those workers that are still at a request and serve no other search. */
  evict(): void {
    for (const { lease } of this.#shares) if (lease.thread.backlog > 0) lease.evict();
  }

  release(): void {
    if (this.#released) return;
    this.#released = true;
    for (const { id, lease } of this.#shares) {
      // A worker that has ended has nothing left to free.
      lease.thread.ask("close", { id }).catch(() => {});
      lease.release();
    }
  }

  /** Lets other searches have the workers' time. */
  idle(): void {
    for (const { lease } of this.#shares) lease.working = false;
  }

  #enlist(role: Role): Share {
    const id = ++lastId;
    const lease = this.#pool.lease(this.#shares.map((share) => share.lease.thread));
    const opened = lease.thread.ask("open", { ...this.#job, id, role });
    // Whoever drives the share hears of a failure, but a run that fails first never drives it.
    opened.catch(() => {});
    const share = { id, lease, opened, done: false, stepMs: FIRST_STEP_MS, reportAskedAt: 0 };
    this.#shares.push(share);
    return share;
  }

  /** Steps a share until it is done or the run is over; a leader also sees its followers through. */
  async #drive(share: Share, run: RunControl): Promise<void> {
    const lane = async (): Promise<void> => {
      while (!share.done && !this.#released && !run.isStopped()) {
        const milliseconds = Math.min(share.stepMs, run.timeLeft());
        if (milliseconds <= 0) return;
        share.stepMs = Math.min(2 * share.stepMs, LONGEST_STEP_MS);
        const followers = await this.#step(share, milliseconds, run);
        if (followers.length === 0) continue;
        await Promise.all([lane(), ...followers.map((follower) => this.#drive(follower, run))]);
      }
    };
    await Promise.all([share.opened, ...Array.from({ length: STEPS_IN_FLIGHT }, lane)]);
  }

  /** Gives the followers that the step has called for. */
  async #step(share: Share, milliseconds: number, run: RunControl): Promise<Share[]> {
    const now = performance.now();
    const pause = Math.max(REPORT_MS, (share.report?.result.length ?? 0) / REPORTED_BYTES_PER_MS);
    const report = run.onProgress !== undefined && now - share.reportAskedAt >= pause;
    if (report) share.reportAskedAt = now;
    const stepped = await share.lease.thread.ask("step", { id: share.id, milliseconds, report });
    if (this.#released) return [];
    share.done = stepped.done;
    share.part ??= stepped.part;
    share.report = stepped.report ?? share.report;
    const { division } = stepped;
    const followers: Share[] = [];
    for (let index = 1; division && index < division.count; index++) {
      followers.push(this.#enlist({ follower: { division, index } }));
    }
    for (const batch of stepped.batches) run.onBatch?.(batch);
    if (stepped.report) await this.#report(run);
    return followers;
  }

  async #report({ onProgress }: RunControl): Promise<void> {
    const reports = this.#shares.flatMap((share) => share.report ?? []);
    const now = performance.now();
    // The figures of some shares alone bound nothing.
    if (!onProgress || this.done || reports.length < this.#shares.length) return;
    if (now - this.#reportedAt < REPORT_MS / 2) return;
    this.#reportedAt = now;
    const fraction = reports.reduce((sum, report) => sum + report.fraction, 0) / reports.length;
    const result = await merged(
      this.#shares[0].lease.thread,
      reports.map(({ result }) => result),
    );
    if (!this.#released) onProgress({ fraction, result });
  }
}
