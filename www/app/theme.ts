// Light or dark: as the system has it, until the user chooses.

import { announceTheme } from "../ui/palette.ts";
import { recall, remember } from "./storage.ts";

const KEY = "boxwise.theme";

export function setUpTheme(toggle: HTMLElement): void {
  const { dataset } = document.documentElement;
  const system = (): string =>
    matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  dataset.theme = recall(KEY) ?? "system";
  toggle.addEventListener("click", () => {
    const shown = dataset.theme === "system" ? system() : dataset.theme;
    const wanted = shown === "dark" ? "light" : "dark";
    dataset.theme = wanted === system() ? "system" : wanted;
    remember(KEY, dataset.theme);
    announceTheme();
  });
}
