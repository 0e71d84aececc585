// The bodies of a wasm module's functions, as bytes. The site sends some first and the others later. Put back, they
// make the very module that the compiler wrote, where a module split by binaryen would call across through a table.

const HEADER_BYTES = 8;
const CODE_SECTION = 10;

/** Stands in for a body that is left out: no locals, `unreachable`, `end`. */
export const STUB = Uint8Array.of(0x00, 0x00, 0x0b);

export const isStub = (body: Uint8Array): boolean =>
  body.length === STUB.length && STUB.every((byte, at) => body[at] === byte);

/** The unsigned LEB128 number at a place, and the place after it. */
export function readNumber(bytes: Uint8Array, at: number): [value: number, next: number] {
  for (let value = 0, weight = 1; ; weight *= 128) {
    const byte = bytes[at++];
    value += (byte & 127) * weight;
    if (!(byte & 128)) return [value, at];
  }
}

function numberBytes(value: number): number[] {
  return value < 128 ? [value] : [128 | (value & 127), ...numberBytes(value >>> 7)];
}

export function concatenated(parts: ArrayLike<number>[]): Uint8Array<ArrayBuffer> {
  const all = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

/** As in a code section: their count, and then each after its length. */
export function packBodies(bodies: Uint8Array[]): Uint8Array {
  const sized = bodies.flatMap((body) => [numberBytes(body.length), body]);
  return concatenated([numberBytes(bodies.length), ...sized]);
}

function unpackBodies(bytes: Uint8Array): Uint8Array[] {
  const [count, first] = readNumber(bytes, 0);
  let at = first;
  return Array.from({ length: count }, () => {
    const [length, start] = readNumber(bytes, at);
    return bytes.subarray(start, (at = start + length));
  });
}

/** The module with each function's body changed, and all else as it is. */
export function mapBodies(
  wasm: Uint8Array,
  change: (body: Uint8Array, index: number) => Uint8Array,
): Uint8Array<ArrayBuffer> {
  for (let at = HEADER_BYTES; at < wasm.length;) {
    const [length, start] = readNumber(wasm, at + 1);
    const end = start + length;
    if (wasm[at] === CODE_SECTION) {
      const code = packBodies(unpackBodies(wasm.subarray(start, end)).map(change));
      const [before, after] = [wasm.subarray(0, at + 1), wasm.subarray(end)];
      return concatenated([before, numberBytes(code.length), code, after]);
    }
    at = end;
  }
  throw new Error("the wasm module has no code");
}

/** The whole module, from one with stubs and the packed bodies that they stand for. */
export function completed(starter: Uint8Array, rest: Uint8Array): Uint8Array<ArrayBuffer> {
  const missing = unpackBodies(rest);
  let next = 0;
  return mapBodies(starter, (body) => (isStub(body) ? missing[next++] : body));
}
