// One search of the whole problem, feeding a view. Once closed it calls nothing back.

import { type Options, type Result, type Search, start } from "boxwise";
import { MemoryCap } from "../views/memory-cap.ts";
import type { Report, View } from "../views/view.ts";

export interface RunEvents {
  onProgress(fraction: number, proved?: { result: Result; report: Report }): void;
  onEnd(result: Result, report: Report, canGoOn: boolean): void;
  onFailure(error: Error): void;
}

/** A search stops by itself after this long; each "Go on" gives it twice as long as before. */
const FIRST_SECONDS = 10;

export class Run {
  /** The latest result, partial or final. */
  result: Result | null = null;
  private search: Search;
  /** Starts the search again, to tighten a tube for as long as it is given. Null once that is done. */
  private tighten: (() => Search) | null;
  private readonly view: View;
  private readonly events: RunEvents;
  private readonly memoryCap = new MemoryCap();
  private timeout = FIRST_SECONDS;
  private closed = false;

  /** The view hears nothing before `cleared` settles. */
  constructor(
    text: string,
    options: Options,
    view: View,
    events: RunEvents,
    cleared: Promise<unknown>,
  ) {
    const held =
      <Value>(use: (value: Value) => void) =>
      (value: Value): void =>
        void cleared
          .then(() => this.closed || use(value))
          .catch((error: Error) => this.fail(error));
    this.view = view;
    this.events = events;
    this.search = start(text, {
      ...options,
      ...view.options,
      timeout: this.timeout,
      // Also for a view that takes no boxes: only a search that streams keeps a trace.
      onBatch: held((batch) => {
        if (!view.receive) return;
        view.receive(batch);
        this.memoryCap.count(batch);
        if (this.memoryCap.exceeded) this.stop();
      }),
      onProgress: held(({ fraction, result }) => {
        this.result = result;
        events.onProgress(fraction, { result, report: view.update(result) });
      }),
    });
    // The tube on show stays until there is a better one.
    this.tighten = () =>
      start(text, {
        ...options,
        ...view.options,
        timeout: this.timeout,
        tighten: true,
        onProgress: held(({ fraction }) => events.onProgress(fraction)),
      });
    view.begin?.();
    this.follow(Promise.all([this.search.result, cleared]).then(([result]) => result));
  }

  stop(): void {
    this.search.stop();
  }

  goOn(): void {
    this.timeout *= 2;
    const before = this.result;
    if (!before || !isImprovable(before))
      return this.follow(this.search.resume({ timeout: this.timeout }));
    if (this.tighten) this.search.close();
    const outcome = this.tighten
      ? (this.search = this.tighten()).result
      : this.search.resume({ timeout: this.timeout });
    this.tighten = null;
    this.follow(outcome.then((result) => (result.status === "complete" ? result : before)));
  }

  close(): void {
    this.closed = true;
    this.search.close();
  }

  private follow(outcome: Promise<Result>): void {
    this.events.onProgress(0);
    outcome
      .then((result) => this.closed || this.finish(result))
      .catch((error: Error) => this.fail(error));
  }

  private fail(error: Error): void {
    if (!this.closed) this.events.onFailure(error);
  }

  private finish(outcome: Result): void {
    const full = this.memoryCap.exceeded && outcome.status !== "complete";
    const result: Result = full
      ? { ...outcome, status: "limit", cause: "memory", reason: "the page can hold no more boxes" }
      : outcome;
    this.result = result;
    const report = this.view.update(result);
    this.view.end?.(result);
    // Other limits, such as memory or a solution that escapes, would only be met again.
    const canGoOn =
      result.status === "cancelled" || result.cause === "time" || isImprovable(result);
    this.events.onEnd(result, report, canGoOn);
  }
}

function isImprovable(result: Result): boolean {
  return result.task === "tube" && result.improvable === true;
}
