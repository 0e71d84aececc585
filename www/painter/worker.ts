// The painting worker's entry point: hands each message to the studio.

import type { Command, Queries, Query, Reply } from "./protocol.ts";
import { Studio } from "./studio.ts";

const studio = new Studio();

self.onmessage = ({ data }: MessageEvent<Command | Query>) => {
  if ("id" in data) void reply(data);
  else studio.obey(data);
};

async function reply(query: Query): Promise<void> {
  try {
    const answer = await answerTo(query);
    const transfer = answer instanceof ImageBitmap ? [answer] : [];
    self.postMessage({ id: query.id, answer } satisfies Reply, { transfer });
  } catch (error) {
    self.postMessage({ id: query.id, failure: String(error) } satisfies Reply);
  }
}

async function answerTo(query: Query): Promise<Queries[keyof Queries]["answer"]> {
  switch (query.type) {
    case "paint": {
      const words = studio.paint(query.sheet, query.scene, query.grid);
      const bytes = new Uint8ClampedArray(words.buffer as ArrayBuffer);
      return await createImageBitmap(new ImageData(bytes, query.grid.width, query.grid.height));
    }
    case "probe":
      return studio.probe(query.sets, query.point);
    case "hull":
      return studio.store(query.set).hull(query.kinds, query.at);
  }
}
