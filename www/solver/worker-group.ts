// The workers of one search: a leader, and helpers that borrow its work (src/share). Each is asked for one short step
// after another, so stopping is only not asking again, and a caller that falls behind with its batches holds the search
// back instead of piling them up.

import { resultOf } from "./parts.ts";
import type { Lease, Pool } from "./pool.ts";
import type { Job, Parcel, Part, Report } from "./protocol.ts";
import type { Result, RunOptions } from "./types.ts";

/** Steps start short, for a quick first picture, and double in length. */
const FIRST_STEP_MS = 3;
const LONGEST_STEP_MS = 16;
/** A leader with helpers must answer one before that has finished the loan in hand. */
const LEADING_STEP_MS = 5;
/** While one answer travels the worker has the next step to do. */
const STEPS_IN_FLIGHT = 2;
const REPORT_MS = 80;
/** A long report, as of a hundred thousand variables, comes less often, so that writing it does not hold the search up. */
const REPORTED_BYTES_PER_MS = 2000;

interface Member {
  id: number;
  lease: Lease;
  /** Settles once its worker has read the problem. */
  opened: Promise<void>;
  isOpen: boolean;
  /** The loans that it has been sent and has not repaid, and those that are being asked for. */
  held: number;
  asked: number;
}

/** One run of a search, from a start or a resumption to the next result. */
export interface RunControl extends Pick<RunOptions, "onBatch" | "onProgress"> {
  /** In milliseconds. */
  timeLeft(): number;
  isStopped(): boolean;
}

/** Something that happens again and again. */
class Signal {
  #resolve = (): void => {};
  next = this.#renewed();

  fire(): void {
    this.#resolve();
    this.next = this.#renewed();
  }

  #renewed(): Promise<void> {
    return new Promise((resolve) => (this.#resolve = resolve));
  }
}

const inFlight = (lane: () => Promise<void>): Promise<unknown> =>
  Promise.all(Array.from({ length: STEPS_IN_FLIGHT }, lane));

let lastId = 0;

export class WorkerGroup {
  /** Whether no further work can change the result. */
  done = false;
  readonly #pool: Pool;
  readonly #job: Job;
  readonly #threads: number;
  /** The leader first. */
  readonly #members: Member[] = [];
  readonly #leaderStepped = new Signal();
  readonly #helperStepped = new Signal();
  #stepMs = FIRST_STEP_MS;
  #isLeaderWaiting = false;
  #released = false;
  #report?: Report;
  #reportAskedAt = 0;
  /** All that is proved, once the search is done. */
  #part?: Part;

  constructor(pool: Pool, job: Job, threads: number) {
    this.#pool = pool;
    this.#job = job;
    this.#threads = threads;
    this.#enlist();
  }

  /** Settles once the problem has been read. */
  get opened(): Promise<void> {
    return this.#members[0].opened;
  }

  async work(run: RunControl): Promise<Result> {
    for (const { lease } of this.#members) lease.working = true;
    const helping: Promise<unknown>[] = [];
    await new Promise((resolve, reject) => {
      const employ = (helper: Member): void => {
        helping.push(inFlight(() => this.#help(helper, run)));
        Promise.all([helper.opened, helping.at(-1)]).catch(reject);
      };
      this.#members.slice(1).forEach(employ);
      Promise.all([this.opened, inFlight(() => this.#lead(run, employ))]).then(resolve, reject);
    });
    this.#leaderStepped.fire();
    // What helpers have streamed belongs in the result.
    if (!this.done) await Promise.all(helping);
    const [{ id, lease }] = this.#members;
    const outOfTime = !run.isStopped();
    return resultOf(this.#part ?? (await lease.thread.ask("finish", { id, outOfTime })));
  }

  /** Ends those workers that are still at a request and serve no other search. */
  evict(): void {
    for (const { lease } of this.#members) if (lease.thread.backlog > 0) lease.evict();
  }

  release(): void {
    if (this.#released) return;
    this.#released = true;
    for (const { id, lease } of this.#members) {
      // A worker that has ended has nothing left to free.
      lease.thread.ask("close", { id }).catch(() => {});
      lease.release();
    }
    this.#leaderStepped.fire();
    this.#helperStepped.fire();
  }

  /** Lets other searches have the workers' time. */
  idle(): void {
    for (const { lease } of this.#members) lease.working = false;
  }

  #enlist(): Member {
    const id = ++lastId;
    const lease = this.#pool.lease(this.#members.map((member) => member.lease.thread));
    const opened = lease.thread.ask("open", { ...this.#job, id });
    const member = { id, lease, opened, isOpen: false, held: 0, asked: 0 };
    // Whoever employs the member hears of a failure, but a run that fails first never does.
    opened.then(
      () => (member.isOpen = true),
      () => {},
    );
    this.#members.push(member);
    return member;
  }

  #goesOn(run: RunControl): boolean {
    return !this.done && !this.#released && !run.isStopped() && run.timeLeft() > 0;
  }

  /** Steps the leader until the run is over, and calls for helpers once there is work for them. */
  async #lead(run: RunControl, employ: (helper: Member) => void): Promise<void> {
    const [{ id, lease }] = this.#members;
    while (this.#goesOn(run)) {
      const longest = this.#members.length > 1 ? LEADING_STEP_MS : LONGEST_STEP_MS;
      const milliseconds = Math.min(this.#stepMs, longest, run.timeLeft());
      this.#stepMs = Math.min(2 * this.#stepMs, longest);
      const [helped, report] = [this.#helperStepped.next, this.#isReportDue(run)];
      const stepped = await lease.thread.ask("step", { id, milliseconds, report });
      if (this.#released) return;
      this.done = stepped.done;
      this.#part ??= stepped.part;
      this.#report = stepped.report ?? this.#report;
      this.#isLeaderWaiting = stepped.waiting;
      while (stepped.canLend && this.#members.length < this.#threads) employ(this.#enlist());
      this.#leaderStepped.fire();
      for (const batch of stepped.batches) run.onBatch?.(batch);
      if (stepped.report && !this.done) {
        const { fraction, result } = stepped.report;
        run.onProgress?.({ fraction, result: JSON.parse(result) });
      }
      if (stepped.waiting && this.#goesOn(run)) await helped;
    }
  }

  #isReportDue({ onProgress }: RunControl): boolean {
    const now = performance.now();
    const pause = Math.max(REPORT_MS, (this.#report?.result.length ?? 0) / REPORTED_BYTES_PER_MS);
    const isDue = onProgress !== undefined && now - this.#reportAskedAt >= pause;
    if (isDue) this.#reportAskedAt = now;
    return isDue;
  }

  /** Carries loans to a helper and repayments back, until the run is over. A loan in hand then waits for the next. */
  async #help(helper: Member, run: RunControl): Promise<void> {
    let repayment: Parcel | undefined;
    while (!this.#released) {
      const [stepped, goesOn] = [this.#leaderStepped.next, this.#goesOn(run)];
      const loan = await this.#exchange(helper, goesOn, repayment);
      repayment = undefined;
      if (this.#released || (!loan && !goesOn)) break;
      if (!loan && helper.held === 0) {
        await stepped;
        continue;
      }
      const longest = this.#isLeaderWaiting ? FIRST_STEP_MS : LONGEST_STEP_MS;
      const request = { id: helper.id, loan, milliseconds: Math.min(longest, run.timeLeft()) };
      const helped = await helper.lease.thread.ask("help", request);
      if (this.#released) break;
      for (const batch of helped.batches) run.onBatch?.(batch);
      repayment = helped.repayment;
      if (repayment) helper.held--;
    }
    this.#helperStepped.fire();
  }

  /** Hands the leader a repayment, and gives a new loan if the helper has room and the leader work. */
  async #exchange(
    helper: Member,
    goesOn: boolean,
    repayment?: Parcel,
  ): Promise<Parcel | undefined> {
    const wants = goesOn && helper.isOpen && helper.held + helper.asked < STEPS_IN_FLIGHT;
    if (!wants && !repayment) return undefined;
    const [{ id, lease }] = this.#members;
    const members = wants ? this.#members.length : undefined;
    const answer = lease.thread.ask("exchange", { id, repayment, members });
    // The leader's next step comes after this request.
    if (repayment) this.#helperStepped.fire();
    helper.asked += Number(wants);
    const loan = await answer;
    helper.asked -= Number(wants);
    if (loan) helper.held++;
    return loan;
  }
}
