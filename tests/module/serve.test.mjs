// `boxwise serve`, with a small site of its own on a free port.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import test from "node:test";
import { CLI, scratchFolder } from "../support/project.mjs";

const HOST = "127.0.0.1";
const INDEX = [200, "text/html; charset=utf-8", "index.html"];

async function start(context) {
  const folder = scratchFolder(context);
  const site = join(folder, "site");
  mkdirSync(site);
  for (const name of ["index.html", "boxwise.js", "é 1.txt", "../private"])
    writeFileSync(join(site, name), name);
  writeFileSync(join(site, "large.wasm"), Buffer.alloc(32 << 20));
  symlinkSync("../private", join(site, "link"));

  const server = spawn(CLI, ["serve", "--site", site, "--port", "0"]);
  context.after(() => server.kill());
  const [, port] = String(await once(server.stdout, "data")).match(/http:\/\/127\.0\.0\.1:(\d+)/);
  return {
    folder,
    async ask(path, method = "GET") {
      const [response] = await once(request({ host: HOST, port, path, method }).end(), "response");
      return [response.statusCode, response.headers["content-type"], await text(response)];
    },
    /** A connection that has sent these bytes, and stays open. */
    async send(bytes) {
      const socket = connect(port, HOST);
      context.after(() => socket.destroy());
      // The server's end at the close of a test resets the connection.
      socket.on("error", () => {});
      await new Promise((sent) => socket.write(bytes, sent));
      return socket;
    },
  };
}

test("it gives the site, and nothing beside the site", async (context) => {
  const { folder, ask } = await start(context);
  assert.deepEqual(await ask("/?a=1"), INDEX);
  assert.deepEqual(await ask("/index%2Ehtml"), INDEX);
  assert.deepEqual(await ask("/", "HEAD"), INDEX.with(2, ""));
  assert.equal((await ask("/%C3%A9%201.txt"))[2], "é 1.txt");
  assert.match((await ask("/boxwise.js"))[1], /javascript/);
  assert.equal((await ask("/large.wasm"))[2].length, 32 << 20);
  assert.equal((await ask("/", "POST"))[0], 405);
  const outside = ["../private", "%2e%2e/private", "..%2Fprivate", "link", `${folder}/private`];
  for (const path of [...outside, encodeURIComponent(`${folder}/private`), "%00", "%ff", "%"]) {
    assert.equal((await ask(`/${path}`))[0], 404, path);
  }
});

test("it answers a request whose body is huge or never comes", async (context) => {
  const { ask, send } = await start(context);
  for (const [bytes, status] of [
    ["POST / HTTP/1.1\r\nContent-Length: 99999999999999\r\n\r\n", 405],
    ["GET / HTTP/1.1\r\nContent-Length: 99999999999999\r\n\r\nsome", 200],
    ["POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n", 405],
    [`GET /${"a".repeat(70_000)}`, 400],
    ["\0\r\n\r\n", 400],
  ]) {
    assert.match(await text(await send(bytes)), new RegExp(`^HTTP/1.1 ${status} `));
  }
  assert.deepEqual(await ask("/"), INDEX);
});

test("clients that stall hold up no other, and may go on later", async (context) => {
  const { ask, send } = await start(context);
  const slow = await send("GET / HT");
  for (let round = 0; round < 8; round++) {
    await send("POST / HTTP/1.1\r\nContent-Length: 5000\r\n\r\n");
    await send("GET /large.wasm HTTP/1.1\r\n\r\n");
  }
  assert.deepEqual(await ask("/"), INDEX);
  slow.write("TP/1.1\r\n\r\n");
  assert.match(await text(slow), /^HTTP\/1.1 200 [^]*index\.html$/);
});
