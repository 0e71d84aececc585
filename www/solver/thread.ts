// One worker running the wasm module, in a browser or in Node. It answers requests in the order they were sent.

import type { Exchanges, Journal, Reply, Start } from "./protocol.ts";
import type { Program } from "./wasm.ts";

/** Set by scripts/pack-solver.mjs: the worker as a classic script, which unlike a module also starts from `file://`. */
declare const WORKER_SCRIPT: string;

interface Port {
  post(message: unknown): void;
  terminate(): void;
  /** Whether the worker keeps Node running. */
  keepAlive(alive: boolean): void;
}

type Listener = (reply: Reply) => void;

let scriptUrl: string | undefined;

function browserPort(listen: Listener): Port {
  scriptUrl ??= URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));
  const worker = new Worker(scriptUrl, { name: "boxwise" });
  worker.onmessage = (event: MessageEvent<Reply>) => listen(event.data);
  worker.onerror = (event) => listen({ crash: event.message || "this page may not start workers" });
  return {
    post: (message) => worker.postMessage(message),
    terminate: () => worker.terminate(),
    keepAlive() {},
  };
}

function nodePort(listen: Listener): Port {
  // Not an import, which bundlers for the browser would try to follow.
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  // Without the parent's flags: `--input-type`, for one, is refused in a worker.
  const worker = new Worker(WORKER_SCRIPT, { eval: true, execArgv: [] });
  worker.on("message", listen).on("error", (error) => listen({ crash: error.message }));
  return {
    post: (message) => worker.postMessage(message),
    terminate: () => void worker.terminate(),
    keepAlive: (alive) => (alive ? worker.ref() : worker.unref()),
  };
}

const inNode = typeof Worker === "undefined" && typeof process === "object";

export function coreCount(): number {
  return inNode
    ? process.getBuiltinModule("node:os").availableParallelism()
    : navigator.hardwareConcurrency || 1;
}

export class Thread {
  /** False once it has crashed or was terminated; the searches it held are then gone. */
  alive = true;
  /** The size of its wasm memory in bytes, which never shrinks. */
  memory = 0;
  #program: Program;
  #port: Port;
  readonly #waiting: {
    message: object;
    resolve(value: never): void;
    reject(error: Error): void;
  }[] = [];
  #end = new Error();

  constructor(program: Program) {
    this.#program = program;
    this.#port = this.#start();
  }

  get isStarter(): boolean {
    return this.#program.whole !== undefined;
  }

  /** The number of requests that it has yet to answer. */
  get backlog(): number {
    return this.#waiting.length;
  }

  ask<Kind extends keyof Exchanges>(
    kind: Kind,
    request: Exchanges[Kind][0],
  ): Promise<Exchanges[Kind][1]> {
    return new Promise((resolve, reject) => {
      if (!this.alive) throw this.#end;
      const message = { [kind]: request };
      this.#port.post(message);
      this.#waiting.push({ message, resolve, reject });
      this.#port.keepAlive(true);
    });
  }

  terminate(reason: Error): void {
    if (!this.alive) return;
    this.alive = false;
    this.#end = reason;
    this.#port.terminate();
    for (const { reject } of this.#waiting.splice(0)) reject(reason);
  }

  #start(journal?: Journal): Port {
    const port = (inNode ? nodePort : browserPort)((reply) => this.#receive(reply));
    port.post({ module: this.#program.module, isStarter: this.isStarter, journal } satisfies Start);
    for (const { message } of this.#waiting) port.post(message);
    port.keepAlive(this.backlog > 0);
    return port;
  }

  /** Replaces a starter that lacks a function by a worker with the whole module, in the same state. */
  async #takeOver(journal: Journal): Promise<void> {
    this.#program = await this.#program.whole!();
    if (!this.alive) return;
    this.#port.terminate();
    this.#port = this.#start(journal);
  }

  #receive(reply: Reply): void {
    if ("stuck" in reply)
      return void this.#takeOver(reply.stuck).catch((error: Error) => this.terminate(error));
    // After a panic the module's memory cannot be trusted, so the worker goes with it.
    if ("crash" in reply) return this.terminate(new Error(`the solver crashed: ${reply.crash}`));
    const waiter = this.#waiting.shift();
    this.#port.keepAlive(this.backlog > 0);
    if ("refusal" in reply) {
      waiter?.reject(Object.assign(new Error(reply.refusal.message), reply.refusal.place));
    } else {
      this.memory = reply.memory;
      waiter?.resolve(reply.answer as never);
    }
  }
}
