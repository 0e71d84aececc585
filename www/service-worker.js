// Keeps one whole version of the site for use offline. A new version takes over only once all of its
// files have arrived, so a page is never made of two. The build fills in the two constants.
/* global VERSION, FILES */

const FAMILY = `boxwise ${self.registration.scope} `;
const CACHE = FAMILY + VERSION;

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => event.respondWith(respond(event.request)));

async function install() {
  const cache = await caches.open(CACHE);
  await cache.addAll(FILES.map((file) => new Request(file, { cache: "no-cache" })));
  await self.skipWaiting();
}

async function activate() {
  const older = (await caches.keys()).filter((name) => name.startsWith(FAMILY) && name !== CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
  await self.clients.claim();
}

async function respond(request) {
  const address = new URL(request.url);
  // Some hosts redirect index.html to its folder, so the page is kept under the folder's address.
  address.pathname = address.pathname.replace(/\/index\.html$/, "/");
  const find = (file) =>
    caches.match(file, { cacheName: CACHE, ignoreSearch: true, ignoreVary: true });
  const kept = await find(address);
  if (kept) return kept;
  // A thumbnail is kept only as a rough copy, for when the network or the file has gone.
  const rough = await find(address.href.replace(/\.png$/, ".rough.png"));
  if (!rough) return fetch(request);
  const sharp = await fetch(request).catch(() => null);
  return sharp?.ok ? sharp : rough;
}
