// What a problem's comments say about it: a title, a description, a source, and notes on variables.

export interface Caption {
  title: string;
  description: string;
  source: string;
}

const LONGEST_TITLE = 160;
const LONGEST_DESCRIPTION = 600;
const LONGEST_NOTE = 40;

/** Reads the comment lines at the top. Those that start with `expect` are for tests. */
export function captionOf(text: string): Caption {
  const lines = text.trimStart().split("\n", 40);
  const end = lines.findIndex((line) => !line.startsWith("#"));
  const [title = "", ...rest] = lines
    .slice(0, end < 0 ? undefined : end)
    .map((line) => line.replace(/^#+/, "").trim())
    .filter((line) => !line.startsWith("expect "));
  const sourceAt = rest.findIndex((line) => line.startsWith("Source:"));
  const source = sourceAt < 0 ? [] : rest.splice(sourceAt);
  return {
    title: title.slice(0, LONGEST_TITLE),
    description: rest.join(" ").trim().slice(0, LONGEST_DESCRIPTION),
    source: source.join(" ").replace("Source:", "").trim().slice(0, LONGEST_DESCRIPTION),
  };
}

/** The short comment after each declaration of a single name: `var a in [0, 1]  # angle of attack`. */
export function notesOf(text: string): Map<string, string> {
  const declarations = text.matchAll(
    /^(?:var|time|slider) +([^\s,]+) +(?:in|=) [^#\n]{1,200}#(.*)$/gm,
  );
  const notes = [...declarations].map(([, name, note]): [string, string] => [name, note.trim()]);
  return new Map(notes.filter(([, note]) => note.length <= LONGEST_NOTE));
}
