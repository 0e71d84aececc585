// Serves the built site as the plainest static host would: under a sub-path, with no special headers.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, resolve } from "node:path";
import { gzipSync } from "node:zlib";

export const DIST = resolve(import.meta.dirname, "../../dist");

/** The most that may be loaded, gzipped, before the first picture. */
export const FIRST_LOAD_KB = 1500;
/** The part of the solver that follows the first picture. */
export const REST = /assets\/solver-rest-/;

const FOLDER = "/somebody/tools/";
const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".png": "image/png",
};

/**
 * `overrides` holds contents to serve in place of a file's, and `sent` the compressed size of each
 * file served so far. A request that matches `withheld.pattern` fails.
 * @returns {Promise<{ address: string, overrides: Map<string, string>, sent: Map<string, number>, withheld: { pattern: RegExp | null }, close(): void }>}
 */
export async function serveSite() {
  const [overrides, sent, packed] = [new Map(), new Map(), new Map()];
  const withheld = { pattern: null };
  const contents = async (name) => {
    if (overrides.has(name)) return gzipSync(overrides.get(name));
    if (!packed.has(name)) packed.set(name, gzipSync(await readFile(join(DIST, name))));
    return packed.get(name);
  };
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, "http://localhost");
    const name = pathname.replace(/\/$/, "/index.html").slice(FOLDER.length);
    if (withheld.pattern?.test(name)) return request.destroy();
    const body = pathname.startsWith(FOLDER) && (await contents(name).catch(() => null));
    if (!body) return response.writeHead(404).end();
    sent.set(name, body.length);
    const type = TYPES[extname(name)] ?? "application/octet-stream";
    response.writeHead(200, { "content-type": type, "content-encoding": "gzip" }).end(body);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  return {
    address: `http://127.0.0.1:${server.address().port}${FOLDER}`,
    overrides,
    sent,
    withheld,
    close: () => server.close().closeAllConnections(),
  };
}
