// A live figure: a problem's title, its picture, its sliders, and what is proved. The playground
// and `<boxwise-plot>` each hold one.

import {
  describe,
  type Options,
  type Outline,
  type Result,
  sample,
  start,
  timestamps,
} from "boxwise";
import { element, fill, withCode } from "../ui/dom.ts";
import { toSpan } from "../ui/numbers.ts";
import { conditionsOf } from "../views/conditions.ts";
import { createView } from "../views/index.ts";
import type { Report, View, ViewHost } from "../views/view.ts";
import { captionOf, notesOf } from "./caption.ts";
import { Check } from "./check.ts";
import { columnMatcher } from "./columns.ts";
import { Rail } from "./rail.ts";
import { Run } from "./run.ts";
import { Sliders, survivingValues } from "./sliders.ts";
import { Status } from "./status.ts";
import { Warnings } from "./warnings.ts";
import { type Work, workFrom } from "./work.ts";

export interface FigureEvents {
  /** The text has been read, with this outcome. */
  onRead?(outcome: Outline | Error): void;
  /** Something other than the text has changed: a slider, the view or the precision. */
  onAdjust?(): void;
  /** A view asks for another text. */
  onRewrite?(text: string): void;
}

/** While a slider is dragged, each value gets this long before the next takes over. */
const SLIDER_TURN_MS = 35;
/** A slider counts as being dragged for this long after it has moved. */
const DRAG_MS = 150;
/** While a slider is dragged, a search this short is not worth more workers, nor a report of its progress. */
const QUICK_SECONDS = 0.1;

/** The last problem that could be read, which is the one on show. */
interface Shown {
  text: string;
  files: Work["files"];
  /** With the sliders at their declared values. */
  declared: Outline;
  outline: Outline;
  notes: Map<string, string>;
}

/** What the figure says of a problem at one moment. */
export interface Statement {
  outline: Outline;
  result: Result;
  report: Report;
}

export class Figure {
  readonly element: HTMLElement;
  /** What the rail says now. */
  statement: Statement | null = null;
  view: View | null = null;
  private readonly events: FigureEvents;
  private readonly heading = element("header", { class: "caption" });
  private readonly warnings = new Warnings();
  private readonly columns = element("div", { class: "columns" });
  private readonly stage = element("div", { class: "stage" });
  private readonly check = new Check();
  private readonly rail = new Rail(this.check.element);
  private readonly sliders = new Sliders((name, value) => this.slide(name, value));
  private readonly status = new Status({
    stop: () => this.run?.stop(),
    goOn: () => this.run?.goOn(),
  });
  private current = workFrom("");
  private shown: Shown | null = null;
  private run: Run | null = null;
  /** Counts requests to solve, so that one that has been overtaken can tell. */
  private turn = 0;
  private sliding: { timer: number; waiting: boolean } | null = null;
  private slidAt = -Infinity;

  constructor(events: FigureEvents = {}) {
    this.events = events;
    const body = [
      this.heading,
      this.warnings.element,
      this.columns,
      this.stage,
      this.sliders.element,
      this.status.element,
      this.rail.element,
    ];
    this.element = element(
      "div",
      { class: "figure" },
      element("div", { class: "layout" }, ...body),
    );
  }

  get work(): Work {
    return { ...this.current, view: this.view?.settings?.() ?? this.current.view };
  }

  private get result(): Result | null {
    return this.run?.result ?? null;
  }

  /** The problem on show, as the solver takes it. */
  get problem(): { text: string; options: Options } {
    const { sliders, precision } = this.current;
    return {
      text: this.shown?.text ?? "",
      options: { files: this.shown?.files, sliders, precision: precision ?? undefined },
    };
  }

  /** Shows another problem. */
  open(work: Work): void {
    this.close();
    this.current = work;
    this.showCaption(work.text);
    void this.read();
  }

  /** Solves again after a change, keeping the view, and the picture too if the text is broken. */
  change(change: Partial<Pick<Work, "text" | "files" | "precision">> = {}): void {
    Object.assign(this.current, change);
    void this.read();
  }

  /** Says that what is on show is about to change. */
  outdate(): void {
    this.element.dataset.state = "solving";
    this.check.outdate();
  }

  /** Stops all work and empties the figure. */
  close(): void {
    this.turn++;
    this.endSliding();
    this.run?.close();
    this.view?.dispose?.();
    this.run = this.view = this.shown = this.statement = null;
    this.warnings.show();
    this.check.clear();
    this.rail.reset();
    this.sliders.clear();
    fill(this.stage);
  }

  private async read(): Promise<void> {
    const [turn, { text, files }] = [++this.turn, this.current];
    this.endSliding();
    this.outdate();
    fill(this.columns);
    try {
      const declared = await describe(text, { files });
      const sliders = survivingValues(
        this.current.sliders,
        declared.sliders,
        this.shown?.declared.sliders ?? null,
      );
      const outline =
        Object.keys(sliders).length > 0 ? await describe(text, { files, sliders }) : declared;
      if (turn !== this.turn) return;
      this.current.sliders = sliders;
      // Editing the text's precision puts it back in force, as with a slider's declaration.
      if (this.shown && statedPrecision(this.shown.declared) !== statedPrecision(declared)) {
        this.current.precision = null;
        this.events.onAdjust?.();
      }
      this.showCaption(text);
      this.solve({ text, files, declared, outline, notes: notesOf(text) });
      this.events.onRead?.(outline);
    } catch (error) {
      if (turn === this.turn) this.refuse(error as Error);
    }
  }

  private solve(
    problem: Shown,
    isQuick = false,
    cleared: Promise<unknown> = Promise.resolve(),
  ): void {
    const before = this.shown;
    this.run?.close();
    this.shown = problem;
    this.sliders.show(problem.declared.sliders, this.current.sliders, problem.notes);
    if (!this.view || !before || shapeOf(before) !== shapeOf(problem))
      this.view = this.replaceView(before, problem);
    const quietUntil = isQuick ? performance.now() + 1000 * QUICK_SECONDS : 0;
    this.run = new Run(
      problem.text,
      { ...this.problem.options, threads: isQuick ? 1 : undefined },
      this.view,
      {
        onProgress: (fraction, proved) => {
          this.outdate();
          if (performance.now() < quietUntil) return;
          this.status.running(fraction, proved?.report);
          if (proved) this.state(proved.result, proved.report);
          // A warning may come only at the end, and the picture would jump if the last went meanwhile.
          if (proved?.result.warnings) this.warnings.show(proved.result.warnings);
        },
        onEnd: (result, report, canGoOn) => {
          this.element.dataset.state = result.status;
          this.status.ended(result, report, canGoOn);
          this.state(result, report);
          this.warnings.show(result.warnings);
          if (problem.text === this.current.text) this.check.offer({ ...this.problem, result });
          this.nextSlide();
        },
        onFailure: (error) => {
          if (!("line" in error)) console.error(error);
          this.refuse(error);
        },
      },
      cleared,
    );
  }

  private state(result: Result, report: Report): void {
    if (!this.shown) return;
    const { outline } = this.shown;
    this.statement = { outline, result, report };
    this.rail.show(report, conditionsOf(outline, result));
  }

  private replaceView(before: Shown | null, problem: Shown): View {
    const names = ({ outline }: Shown): string =>
      JSON.stringify([outline.task, outline.variables.map(({ name }) => name), outline.plot]);
    if (before)
      this.current.view =
        names(before) === names(problem) ? { ...this.work.view, extent: undefined } : {};
    this.view?.dispose?.();
    this.view = null;
    const view = createView(this.hostFor(problem));
    fill(this.stage, view.element);
    this.statement = null;
    this.warnings.show();
    this.rail.reset(view.aside);
    return view;
  }

  private hostFor(first: Shown): ViewHost {
    const latest = (): Shown => this.shown ?? first;
    const sinceSlid = (): number => performance.now() - this.slidAt;
    return {
      get sliding() {
        return sinceSlid() < DRAG_MS;
      },
      get outline() {
        return latest().outline;
      },
      get text() {
        return latest().text;
      },
      settings: this.current.view,
      axis: ({ name, range, integer }) => ({
        name,
        integer,
        range: toSpan(range),
        note: first.notes.get(name),
        angle: first.outline.plot?.polar && first.outline.plot.axes[0] === name,
      }),
      start: (options) => start(latest().text, { ...this.problem.options, ...options }),
      sample: (points) => sample(latest().text, points, this.problem.options),
      timestamps: () => timestamps(latest().text, this.problem.options),
      // A text that has been edited since, and cannot be read, must not be lost.
      rewrite:
        this.events.onRewrite &&
        ((text) => latest().text === this.current.text && this.events.onRewrite?.(text)),
      changed: () => this.events.onAdjust?.(),
      reportAgain: () => {
        if (this.view && this.result) this.state(this.result, this.view.update(this.result));
      },
    };
  }

  private refuse(error: Error): void {
    this.run?.close();
    this.element.dataset.state = "error";
    if (this.statement) this.status.idle("This is the last picture that could be made.");
    else {
      this.view?.dispose?.();
      this.view = null;
      fill(
        this.stage,
        element(
          "p",
          { class: "refusal" },
          ...withCode(
            this.current.text.trim() ? error.message : "Type a problem, or pick an example.",
          ),
        ),
      );
      this.status.idle("");
    }
    const match = (files: Work["files"]): void => {
      this.change({ files });
      this.events.onAdjust?.();
    };
    fill(this.columns, ...columnMatcher(error.message, this.current.files, match));
    this.events.onRead?.(error);
  }

  private showCaption(text: string): void {
    const { title, description, source } = captionOf(text);
    fill(
      this.heading,
      title !== "" && element("h1", {}, title),
      description + source !== "" &&
        element("p", {}, description, " ", source !== "" && element("cite", {}, source)),
    );
  }

  private slide(name: string, value: number): void {
    this.current.sliders = { ...this.current.sliders, [name]: value };
    this.events.onAdjust?.();
    this.outdate();
    this.slidAt = performance.now();
    if (this.sliding) this.sliding.waiting = true;
    else this.solveSlid();
  }

  /** A slider may be part of a range, so the outline is read again beside the search, which it may overrule. */
  private solveSlid(): void {
    const [turn, shown, sliding] = [++this.turn, this.shown, { timer: 0, waiting: false }];
    if (!shown) return;
    this.sliding = sliding;
    const adopt = (outline: Outline): void => {
      if (turn !== this.turn) return;
      const now = { ...shown, outline };
      if (shapeOf(now) === shapeOf(shown)) this.shown = now;
      else this.solve(now);
      if (shown.text === this.current.text) this.events.onRead?.(outline);
    };
    const cleared = describe(shown.text, this.problem.options)
      .then(adopt)
      .catch((error: Error) => turn === this.turn && this.refuse(error))
      .then(
        () =>
          (sliding.timer = window.setTimeout(
            () => this.sliding === sliding && this.nextSlide(),
            SLIDER_TURN_MS,
          )),
      );
    const isQuick = this.result?.status === "complete" && this.result.seconds < QUICK_SECONDS;
    this.solve(shown, isQuick, cleared);
  }

  private nextSlide(): void {
    const waiting = this.sliding?.waiting;
    this.endSliding();
    if (waiting) this.solveSlid();
  }

  private endSliding(): void {
    clearTimeout(this.sliding?.timer);
    this.sliding = null;
  }
}

function statedPrecision({ precision, statesPrecision }: Outline): number | null {
  return statesPrecision ? precision : null;
}

/** What a view is built for. */
function shapeOf({ outline, notes }: Shown): string {
  const { task, variables, unranged, time, plot, graph, claim, marks } = outline;
  // A safety question leads with the states that it limits.
  const limited = [...new Set(marks?.limits.map(({ states }) => String(states)))];
  return JSON.stringify([task, variables, unranged, time, plot, graph, claim, limited, [...notes]]);
}
