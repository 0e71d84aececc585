// Builds the site in dist/, around the solver module that is already there: the playground, the
// same as one file, the service worker, the manual, and the script and sample page of <boxwise-plot>.

import { createHash } from "node:crypto";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { bundle, DIST, licenceNotices, shortHash, WWW } from "./build/bundle.mjs";
import { buildGallery } from "./build/gallery.mjs";
import { filled, manualFiles, manualParts } from "./build/manual.mjs";
import { solverFiles } from "./build/solver.mjs";

const read = (name) => readFile(join(WWW, name), "utf8");
const [{ text: BOOT }] = await bundle({ entryPoints: ["app/boot.ts"], target: "es2015" });
const sha256 = (contents) => createHash("sha256").update(contents).digest("base64");

/** Nothing may run, load or be sent that is not listed. The solver's workers start from blobs. */
function policy({ scripts, styles, assets, workers }) {
  return [
    "default-src 'none'",
    `script-src ${scripts} 'sha256-${sha256(BOOT)}' 'wasm-unsafe-eval'`,
    `style-src ${styles}`,
    `img-src ${assets}`,
    `font-src ${assets}`,
    `worker-src ${workers}`,
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; ");
}

async function page(examples, parts) {
  const all = {
    boot: `<script>${BOOT}</script>`,
    icon: await read("icon.svg"),
    examples: JSON.stringify(examples).replaceAll("<", "\\u003c"),
    ...parts,
  };
  return filled(await read("index.html"), all);
}

/** The files of the playground by name. Those in assets/ are named after their contents. */
async function site(gallery, solver) {
  const outputs = await bundle({
    entryPoints: { app: "app/main.ts", page: "styles/page.css" },
    entryNames: "[name]-[hash]",
    format: "esm",
    loader: { ".woff2": "file" },
    solverAddress: `./${solver.starter.name}`,
  });
  const files = new Map(
    outputs.map(({ path, contents }) => [`assets/${basename(path)}`, contents]),
  );
  const ending = (suffix) => [...files.keys()].find((name) => name.endsWith(suffix));
  const [sheet, script] = [ending(".css"), ending(".js")];
  for (const { name, text } of Object.values(solver)) files.set(`assets/${name}`, text);
  const examples = gallery((png, rough) => {
    const name = `assets/${shortHash(png)}.png`;
    files.set(name, png).set(name.replace(".png", ".rough.png"), rough);
    return name;
  });
  const html = await page(examples, {
    ...(await manualParts("manual/")),
    policy: policy({
      scripts: "'self'",
      styles: "'self'",
      assets: "'self'",
      workers: "'self' blob:",
    }),
    favicon: "icon.svg",
    styles: `<link rel="stylesheet" href="${sheet}" /><link rel="modulepreload" href="assets/${solver.starter.name}" />`,
    script: `<script type="module" src="${script}"></script>`,
    serviceWorker: "service-worker.js",
  });
  return files.set("icon.svg", await read("icon.svg")).set("index.html", html);
}

async function singleFile(gallery) {
  const [[code], [sheet]] = await Promise.all([
    bundle({ entryPoints: ["app/main.ts"], format: "esm" }),
    bundle({ entryPoints: ["styles/page.css"], loader: { ".woff2": "dataurl" } }),
  ]);
  const address = (type, contents) =>
    `data:${type};base64,${Buffer.from(contents).toString("base64")}`;
  const [scripts, styles] = [code, sheet].map(({ text }) => `'sha256-${sha256(text)}'`);
  return page(
    gallery((png) => address("image/png", png)),
    {
      ...(await manualParts(null)),
      policy: policy({ scripts, styles, assets: "data:", workers: "blob:" }),
      favicon: address("image/svg+xml", await read("icon.svg")),
      styles: `<style>${sheet.text}</style>`,
      script: `<script type="module">${code.text}</script>`,
      serviceWorker: "",
    },
  );
}

/** It keeps only the rough copy of each thumbnail, so that the first load stays small. */
async function serviceWorker(files) {
  const kept = new Map(files);
  for (const name of files.keys())
    if (files.has(name.replace(/png$/, "rough.png")) && name.endsWith(".png")) kept.delete(name);
  const define = {
    VERSION: JSON.stringify(sha256([...kept.values()].map(sha256).join())),
    FILES: JSON.stringify([...kept.keys()].map((name) => (name === "index.html" ? "./" : name))),
  };
  return (await bundle({ entryPoints: ["service-worker.js"], define }))[0].text;
}

/** The manual's folder, with a service worker that also keeps what it shares with the playground. */
async function manual(solver) {
  const files = await manualFiles(`../assets/${solver.starter.name}`);
  const shared = Object.values(solver).map(({ name, text }) => [`../assets/${name}`, text]);
  const kept = [...files, ...shared, ["../icon.svg", await read("icon.svg")]];
  return files.set("service-worker.js", await serviceWorker(new Map(kept)));
}

const gallery = await buildGallery();
const solver = await solverFiles();
const files = await site(gallery, solver);
files.set("service-worker.js", await serviceWorker(files));
files.set("boxwise.html", await singleFile(gallery));
files.set("boxwise-plot.js", (await bundle({ entryPoints: ["embed/boxwise-plot.ts"] }))[0].text);
files.set("embed.html", await read("embed/sample.html"));
for (const [name, contents] of await manual(solver)) files.set(`manual/${name}`, contents);
files.set("page-licences.txt", await licenceNotices());

for (const folder of ["assets", "manual"])
  await rm(join(DIST, folder), { recursive: true, force: true });
for (const [name, contents] of files) {
  await mkdir(dirname(join(DIST, name)), { recursive: true });
  await writeFile(join(DIST, name), contents);
}
