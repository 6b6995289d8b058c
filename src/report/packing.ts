import { inflateSync } from "fflate";

const ARRAYS = { Uint8Array, Int32Array, Float32Array, Float64Array };

/** How a typed array stands in a page's JSON: deflated, in base 64. */
export interface PackedArray {
  readonly packed: keyof typeof ARRAYS;
  readonly bytes: string;
}

export function arrayKind(value: unknown): PackedArray["packed"] | undefined {
  if (!ArrayBuffer.isView(value)) return undefined;
  return (Object.keys(ARRAYS) as PackedArray["packed"][]).find((kind) => value instanceof ARRAYS[kind]);
}

export function unpack(json: string): unknown {
  return JSON.parse(json, (_, value) => {
    if (!value?.packed) return value;
    const { packed, bytes }: PackedArray = value;
    const text = atob(bytes);
    const deflated = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) deflated[i] = text.charCodeAt(i);
    return new ARRAYS[packed](inflateSync(deflated).slice().buffer);
  });
}
