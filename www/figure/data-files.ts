// The data files that a problem names. Nothing else in the language is written in quotes.

export function dataFilesOf(text: string): string[] {
  const names = [...text.matchAll(/#.*|"([^"\n]+)"/g)].flatMap((match) => match[1] ?? []);
  return [...new Set(names)];
}
