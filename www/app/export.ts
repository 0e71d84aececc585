// The figure as a file: a picture, a table, or the result with all its boxes.

import { type Options, render, type Result, solve } from "boxwise";
import { captionOf } from "../figure/caption.ts";
import type { Figure, Statement } from "../figure/figure.ts";
import { download } from "./files.ts";
import { fileNameOf } from "./names.ts";
import { printFigure } from "./print.ts";

export const FORMATS = {
  png: "Picture (PNG)",
  svg: "Picture for a paper (SVG)",
  csv: "Table (CSV)",
  json: "Result (JSON)",
};

export type Format = keyof typeof FORMATS;

/** A search that ended by itself is given this long to do so again. */
const AMPLE_SECONDS = 120;
const QUICK_SECONDS = 1;

export async function exportFigure(figure: Figure, format: Format): Promise<void> {
  const { title } = captionOf(figure.problem.text);
  download(await contents(figure, format, title), fileNameOf(figure.problem.text, format));
}

async function contents(figure: Figure, format: Format, title: string): Promise<Blob> {
  switch (format) {
    case "png":
      return printFigure(figure, title);
    case "svg": {
      const [framing, { outline, result }] = [figure.view?.framing?.(), stated(figure)];
      // A closer look measures only what is in sight.
      const whole = result.task === "paving" ? result : undefined;
      const options = { outline, ...framing?.render, title, whole };
      const solved = await withBoxes(figure, framing?.solve);
      const svg = await render(framing?.recast?.(solved) ?? solved, "svg", options);
      return new Blob([svg], { type: "image/svg+xml" });
    }
    case "csv":
      return new Blob([await render(await withBoxes(figure), "csv")], { type: "text/csv" });
    case "json":
      return new Blob([JSON.stringify(await withBoxes(figure))], { type: "application/json" });
  }
}

function stated({ statement }: Figure): Statement {
  if (!statement) throw new Error("There is no result to export yet.");
  return statement;
}

/**
 * The page never holds a paving's boxes as objects, so it solves again, for as long as it did before.
 * A result that lacks nothing is taken as it stands if another search would be slow, or end elsewhere.
 */
async function withBoxes(figure: Figure, more?: Options): Promise<Result> {
  const [{ result }, { text, options }] = [stated(figure), figure.problem];
  const complete = result.status === "complete";
  // A tube may have been tightened since its first search.
  const isUnrepeatable = !complete || result.task === "tube" || result.seconds > QUICK_SECONDS;
  if (isUnrepeatable && listsBoxes(result)) return result;
  const timeout = complete && !more?.region ? AMPLE_SECONDS : Math.max(5, result.seconds);
  return solve(text, {
    ...options,
    ...more,
    boxes: true,
    timeout,
    tighten: result.task !== "tube",
  });
}

function listsBoxes(result: Result): boolean {
  if (result.task === "tube") return result.slices !== undefined;
  if (result.task === "monitor") return result.samples !== undefined;
  return result.task !== "paving";
}
