// Validates against the JSON Schemas that the project ships.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import Ajv from "ajv/dist/2020.js";
import { ROOT } from "./project.mjs";

const ajv = new Ajv({ allowUnionTypes: true, strictTypes: false, strictTuples: false });

function asserter(name) {
  let validate;
  return (value) => {
    validate ??= ajv.compile(
      JSON.parse(readFileSync(`${ROOT}/schemas/${name}.schema.json`, "utf8")),
    );
    assert.ok(
      validate(value),
      `not a valid ${name}: ${ajv.errorsText(validate.errors?.slice(0, 5))}`,
    );
  };
}

export const assertValidResult = asserter("result");
export const assertValidProblem = asserter("problem");
