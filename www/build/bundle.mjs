// Bundles the page's scripts and styles, and keeps track of the packages that went into them.

import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import subsetFont from "subset-font";

export const WWW = resolve(import.meta.dirname, "..");
export const DIST = resolve(WWW, "../dist");

/** To name a file after its contents. */
export const shortHash = (contents) =>
  createHash("sha256").update(contents).digest("hex").slice(0, 12);

const packageFolders = new Set();

/** The modules of generated.d.ts: each exports another bundle as a string. */
const GENERATED = {
  "boxwise:painter": { name: "PAINTER_SOURCE", entry: "painter/worker.ts" },
  "boxwise:styles": { name: "FIGURE_STYLES", entry: "styles/embed.css" },
};

/** What the page itself writes. Other characters come from the system's fonts. */
const CHARACTERS = `${String.fromCharCode(...Array(127).keys())}\u00a0±×·²³°µéèäöüï–—‘’“”…−`;

function modules(solverAddress) {
  const solver = solverAddress
    ? { path: solverAddress, external: true }
    : { path: join(DIST, "boxwise.js") };
  return {
    name: "boxwise",
    setup(builder) {
      builder.onResolve({ filter: /^boxwise$/ }, () => solver);
      builder.onResolve({ filter: /^boxwise:/ }, ({ path }) => ({ path, namespace: "generated" }));
      builder.onLoad({ filter: /\.woff2$/ }, async ({ path }) => ({
        contents: await subsetFont(await readFile(path), CHARACTERS, {
          targetFormat: "woff2",
          noHinting: true,
        }),
        loader: "default",
      }));
      builder.onLoad({ filter: /./, namespace: "generated" }, async ({ path }) => {
        const { name, entry } = GENERATED[path];
        const [{ text }] = await bundle({ entryPoints: [entry] });
        return { contents: `export const ${name} = ${JSON.stringify(text)};` };
      });
    },
  };
}

/** Returns the output files. The solver is bundled too, unless it has an address to be imported from. */
export async function bundle({ solverAddress, ...options }) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: WWW,
    outdir: DIST,
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    target: ["chrome123", "firefox125", "safari17.5"],
    plugins: [modules(solverAddress)],
    ...options,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0];
    if (folder) packageFolders.add(resolve(WWW, folder));
  }
  return outputFiles;
}

/** Imports a module of the page's TypeScript into the build. */
export async function importBundled(entry) {
  const [{ text }] = await bundle({ entryPoints: [entry], format: "esm" });
  return import(`data:text/javascript,${encodeURIComponent(text)}`);
}

/** The licences of all the packages bundled so far, which ask to travel with their code and fonts. */
export async function licenceNotices() {
  const notices = [...packageFolders].sort().map(async (folder) => {
    const { name } = JSON.parse(await readFile(join(folder, "package.json"), "utf8"));
    return `${name}\n\n${await readFile(join(folder, "LICENSE"), "utf8")}`;
  });
  return (await Promise.all(notices)).join(`\n${"-".repeat(80)}\n\n`);
}
