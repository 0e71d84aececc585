// Files that the user opens or drops, and files that the page hands back.

import { convert, describe } from "boxwise";
import { element } from "../ui/dom.ts";

export interface Opened {
  /** The text of a problem, if one was among the files. */
  problem: string | null;
  data: Record<string, Uint8Array>;
}

const MOST_BYTES = 64 << 20;
const PROBLEM_ENDING = /\.(bw|bch|mbx|miso|sqt|smt2|nl|json)$/i;
const DATA_ENDING = /\.(csv|tsv|dat)$/i;

/** `wanted` are the data files that the current problem names. */
export async function openFiles(files: File[], wanted: string[]): Promise<Opened> {
  const opened: Opened = { problem: null, data: {} };
  for (const file of files) {
    if (file.size > MOST_BYTES) throw new Error(`${file.name} is too large: the limit is 64 MB.`);
    const bytes = new Uint8Array(await file.arrayBuffer());
    if (await isData(file.name, bytes, wanted)) opened.data[file.name] = bytes;
    else if (opened.problem === null) opened.problem = await problemText(file.name, bytes);
    else throw new Error("Open one problem at a time, with any number of data files.");
  }
  return opened;
}

async function isData(name: string, bytes: Uint8Array, wanted: string[]): Promise<boolean> {
  if (PROBLEM_ENDING.test(name)) return false;
  if (DATA_ENDING.test(name) || wanted.includes(name)) return true;
  return wanted.length > 0 && !(await describe(decode(bytes)).then(Boolean, () => false));
}

/** Problem JSON is not for reading, so it is shown as `.bw`, unless it has a fault to point at. */
async function problemText(name: string, bytes: Uint8Array): Promise<string> {
  // A binary .nl model is shown in its text form.
  if (/\.nl$/i.test(name) && bytes[0] === "b".charCodeAt(0))
    return (JSON.parse(await convert(bytes, "json", { name })) as { nl: string }).nl;
  const text = decode(bytes).replace(/\r\n?/g, "\n");
  if (text.includes("\0")) throw new Error(`${name} is not a text file.`);
  return text.trimStart().startsWith("{") ? convert(text, "bw").catch(() => text) : text;
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** Calls back with the files that are dropped anywhere on the page. */
export function acceptDrops(onDrop: (files: File[]) => void): void {
  const hover = (over: boolean) => (event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", over);
    if (event.type === "drop") onDrop([...event.dataTransfer.files]);
  };
  addEventListener("dragover", hover(true));
  addEventListener("dragleave", hover(false));
  addEventListener("drop", hover(false));
}

export function download(contents: Blob, name: string): void {
  const href = URL.createObjectURL(contents);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
