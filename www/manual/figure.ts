// A live figure in the manual, in a shadow tree with the styles of `<boxwise-plot>`.

import { supported } from "boxwise";
import { FIGURE_STYLES } from "boxwise:styles";
import { Figure } from "../figure/figure.ts";
import type { Work } from "../figure/work.ts";
import { element, fill } from "../ui/dom.ts";

const styles = new CSSStyleSheet();
// The listing above the figure shows its caption already.
styles.replaceSync(`${FIGURE_STYLES} .caption { display: none }`);

export function showFigure(place: HTMLElement, work: Work, onAdjust: (work: Work) => void): void {
  if (!supported())
    return fill(place, element("p", {}, "This figure needs a browser with WebAssembly SIMD."));
  const root = place.attachShadow({ mode: "open" });
  const figure: Figure = new Figure({ onAdjust: () => onAdjust(figure.work) });
  root.adoptedStyleSheets = [styles];
  root.append(figure.element);
  figure.open(work);
}
