// Derives the TypeScript types of results from their schema, which src/schema.rs derives from the Rust types.

import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { compile } from "json-schema-to-typescript";
import { format, resolveConfig } from "prettier";

const SCHEMA = new URL("../schemas/result.schema.json", import.meta.url);
export const TYPES = fileURLToPath(new URL("../www/solver/result.ts", import.meta.url));

const nameOf = (reference) => reference.split("/").at(-1);

/** References become names. Otherwise each one that has its own description would get a copy of the type. */
const named = (_, value) =>
  value?.$ref ? { ...value, $ref: undefined, tsType: nameOf(value.$ref) } : value;

/** The text of the file: one interface for each task, such as `PavingResult`, and their union `Result`. */
export async function resultTypes() {
  const { oneOf: tasks, $defs, properties, required } = JSON.parse(readFileSync(SCHEMA, "utf8"));
  const common = {
    title: "Common",
    description: "The fields of every result.",
    type: "object",
    properties,
    required,
  };
  const definitions = JSON.stringify($defs);
  const results = tasks.map((task) => {
    const name = nameOf(task.$ref);
    const fields = $defs[name];
    const title = `${task.properties.task.const.replace(/^./, (first) => first.toUpperCase())}Result`;
    // One result may hold the fields of another, as a safety question holds a tube.
    if (definitions.includes(`"${task.$ref}"`))
      $defs[name] = {
        description: fields.description,
        tsType: `Omit<${title}, keyof Common | "task">`,
      };
    else delete $defs[name];
    return {
      ...fields,
      title,
      extends: [{ title: common.title }],
      properties: { ...task.properties, ...fields.properties },
      required: [...task.required, ...fields.required],
    };
  });
  const union = { title: "Result", tsType: results.map(({ title }) => title).join(" | ") };
  const parts = Object.entries($defs).map(([title, part]) => ({ ...part, title }));
  const options = {
    bannerComment: "",
    additionalProperties: false,
    declareExternallyReferenced: false,
    format: false,
  };
  const declare = (schema) =>
    compile(JSON.parse(JSON.stringify(schema, named)), schema.title, options);
  const declarations = await Promise.all([union, common, ...results, ...parts].map(declare));
  const text = [
    "// Generated from the Rust types by `./build.sh types`. Do not edit.\n",
    ...declarations,
  ].join("\n");
  // One line is enough for most comments.
  const compact = text.replace(/\/\*\*\n *\* (.*)\n *\*\//g, "/** $1 */");
  return format(compact, { ...(await resolveConfig(TYPES)), filepath: TYPES });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(TYPES, await resultTypes());
