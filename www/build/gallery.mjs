// Reads the examples, and has the solver make a thumbnail of each.

import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { bundle, DIST, WWW } from "./bundle.mjs";
import { withoutExpectations } from "./markdown.mjs";
import { encodePng, halved } from "./png.mjs";

const FIELDS = [
  "first-steps",
  "control",
  "sets",
  "robotics",
  "estimation",
  "dynamics",
  "equations",
  "optimisation",
  "logic",
];
/** These lead their fields, in this order. The rest follow by name. */
const LEADING = [
  ...["region", "curve", "roots", "minimum", "for-all", "motion", "proof", "stability"].map(
    (name) => `first-steps/${name}`,
  ),
  ...["aircraft", "sailboat", "sail-and-rudder"].map((name) => `control/${name}`),
];
/** Thumbnails are kept here, under a hash of all that they depend on. */
const CACHE = join(WWW, "../target/thumbnails");

/** The description is wrapped for a file; on one line, it wraps to the editor's width instead. */
function forEditor(file) {
  const [title, ...lines] = withoutExpectations(file).split("\n");
  const end = lines.findIndex((line) => !line.startsWith("#"));
  const comments = lines
    .splice(0, end)
    .join("\n")
    .replace(/\n# (?!Source:)/g, " ");
  return [title, comments, "", lines.join("\n").trim(), ""].join("\n");
}

async function readField(field, dataFilesOf) {
  const folder = join(WWW, "examples", field);
  const rank = (name) => LEADING.indexOf(`${field}/${name.slice(0, -3)}`) + 1 || LEADING.length + 1;
  const names = (await readdir(folder))
    .filter((name) => name.endsWith(".bw"))
    .sort()
    .sort((a, b) => rank(a) - rank(b));
  const examples = names.map(async (name) => {
    const text = forEditor(await readFile(join(folder, name), "utf8"));
    const files = dataFilesOf(text).map(async (file) => [file, await readFile(join(folder, file))]);
    return {
      id: `${field}/${name.slice(0, -3)}`,
      field,
      text,
      files: Object.fromEntries(await Promise.all(files)),
    };
  });
  return Promise.all(examples);
}

async function cached(inputs, make) {
  const file = join(CACHE, createHash("sha256").update(JSON.stringify(inputs)).digest("hex"));
  const known = await readFile(file, "utf8").catch(() => null);
  if (known) return JSON.parse(known);
  const made = await make();
  await writeFile(file, JSON.stringify(made));
  return made;
}

/** Returns a function that lists the examples for the page, given a way to get an address for a PNG and its rough copy. */
export async function buildGallery() {
  await mkdir(CACHE, { recursive: true });
  const [{ text: code }] = await bundle({
    entryPoints: ["build/thumbnail.ts"],
    format: "esm",
    solverAddress: pathToFileURL(join(DIST, "boxwise.js")).href,
  });
  await writeFile(join(CACHE, "thumbnail.mjs"), code);
  const { thumbnailOf, dataFilesOf, storeWork, workFrom } = await import(
    pathToFileURL(join(CACHE, "thumbnail.mjs"))
  );
  const tools = createHash("sha256")
    .update(code)
    .update(await readFile(join(WWW, "build/png.mjs")))
    .update(await readFile(join(DIST, "boxwise.js")))
    .digest("hex");

  const present = await readdir(join(WWW, "examples"));
  const fields = [...new Set([...FIELDS, ...present])].filter((field) => present.includes(field));
  const entries = [];
  for (const { id, field, text, files } of (
    await Promise.all(fields.map((name) => readField(name, dataFilesOf)))
  ).flat()) {
    const work = storeWork(workFrom(text, files));
    const thumbnail = await cached([tools, work], async () => {
      const made = await thumbnailOf(text, files).catch((cause) => {
        throw new Error(`the example ${id} does not solve: ${cause.message}`, { cause });
      });
      if (!made.pixels) return made;
      const sizes = [encodePng(made, 16), encodePng(halved(made), 6)];
      return { pngs: sizes.map((png) => png.toString("base64")) };
    });
    entries.push({ id, field, work, thumbnail });
  }
  return (addressOf) =>
    entries.map(({ thumbnail, ...entry }) => ({
      ...entry,
      thumbnail: thumbnail.pngs
        ? { image: addressOf(...thumbnail.pngs.map((png) => Buffer.from(png, "base64"))) }
        : thumbnail,
    }));
}
