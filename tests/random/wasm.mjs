// Solves one problem for each line of standard input with the module at the given path, and prints the results.
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

const { solve } = await import(pathToFileURL(process.argv[2]));
for await (const line of createInterface({ input: process.stdin })) {
  const { text, data, sliders, threads } = JSON.parse(line);
  const options = {
    boxes: true,
    sliders,
    threads,
    timeout: 0.05,
    files: { "data.csv": new TextEncoder().encode(data) },
  };
  console.log(
    JSON.stringify(await solve(text, options).catch((error) => ({ error: error.message }))),
  );
}
