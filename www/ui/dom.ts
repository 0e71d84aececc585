// Builds elements. Strings always become text nodes, so a user's text is never read as markup.

export type Child = Node | string | null | false;
type Attribute = string | number | boolean | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, Attribute> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false)
      made.setAttribute(name, value === true ? "" : String(value));
  }
  fill(made, ...children);
  return made;
}

/** Replaces an element's children. */
export function fill(parent: ParentNode, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== null && child !== false));
}

export function button(
  label: Child,
  onClick: () => void,
  attributes: Record<string, Attribute> = {},
): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, label);
  made.addEventListener("click", onClick);
  return made;
}

/** A labelled drop-down list, whose choices are told by their index. */
export function chooser(
  label: string,
  choices: string[],
  chosen: number,
  onChoose: (index: number) => void,
): HTMLElement {
  const options = choices.map((choice, index) =>
    element("option", { selected: index === chosen }, choice),
  );
  const select = element("select", { "aria-label": label }, ...options);
  select.addEventListener("change", () => onChoose(select.selectedIndex));
  return element("label", { class: "chooser" }, element("span", {}, label), select);
}

/** A row of buttons of which one is pressed. */
export function switcher(
  label: string,
  choices: string[],
  chosen: number,
  onChoose: (index: number) => void,
): HTMLElement {
  const buttons = choices.map((choice, index) =>
    button(choice, () => onChoose(index), {
      "aria-pressed": String(index === chosen),
      "aria-label": choice,
    }),
  );
  return element("div", { class: "switcher", role: "group", "aria-label": label }, ...buttons);
}

export function checkbox(
  label: string,
  checked: boolean,
  onChange: (checked: boolean) => void,
): HTMLElement {
  const input = element("input", { type: "checkbox", checked, "aria-label": label });
  input.addEventListener("change", () => onChange(input.checked));
  return element("label", { class: "check" }, input, label);
}

/** Replaces a bar of controls, and hands the focus to the successor of the one that had it. */
export function refill(bar: HTMLElement, ...controls: Child[]): void {
  const label = bar.querySelector(":focus")?.getAttribute("aria-label");
  fill(bar, ...controls);
  if (label) bar.querySelector<HTMLElement>(`[aria-label="${CSS.escape(label)}"]`)?.focus();
}

/** The element of the page's own markup that has this id. */
export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} with the id ${id}`);
  return found;
}

/** A message of the solver's, which quotes code between backticks. */
export function withCode(message: string): Child[] {
  return message
    .split("`")
    .map((part, index) => (index % 2 === 1 ? element("code", {}, part) : part));
}
