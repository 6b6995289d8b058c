import { convertIndexedToRgb, type DecodedPng, decode, encode, hasPngSignature } from "fast-png";
import { InputError } from "../../support/errors.js";

/** From 0 for black to 1 for white, row by row from the bottom. */
export interface GreyPicture {
  readonly width: number;
  readonly height: number;
  readonly values: Float64Array;
}

const MOST_PIXELS = 2 ** 26;

const flipped = (pixel: number, width: number, height: number): number =>
  (height - 1 - Math.floor(pixel / width)) * width + (pixel % width);

/** The samples of each pixel in turn, and the value that stands for white. */
function samplesOf(png: DecodedPng): { samples: ArrayLike<number>; white: number } {
  const { width, height, depth, data } = png;
  if (png.palette && png.channels === 1) return { samples: convertIndexedToRgb(png), white: 255 };
  const white = 2 ** depth - 1;
  if (depth >= 8) return { samples: data, white };
  const rowBytes = Math.ceil((width * depth) / 8);
  const samples = new Uint8Array(width * height).map((_, pixel) => {
    const bit = (pixel % width) * depth;
    return (data[Math.floor(pixel / width) * rowBytes + (bit >> 3)] >> (8 - depth - (bit & 7))) & white;
  });
  return { samples, white };
}

/** A picture that is stored in colour is taken if every pixel is grey. Transparency is ignored. */
export function decodeGreyPng(bytes: Uint8Array): GreyPicture {
  if (!hasPngSignature(bytes) || bytes.length < 24) throw new InputError("it is not a PNG picture");
  const header = new DataView(bytes.buffer, bytes.byteOffset + 16, 8);
  const [width, height] = [header.getUint32(0), header.getUint32(4)];
  if (width * height > MOST_PIXELS) throw new InputError(`a picture of ${width} × ${height} pixels is too large`);
  let found: ReturnType<typeof samplesOf>;
  try {
    found = samplesOf(decode(bytes, { checkCrc: true }));
  } catch (cause) {
    throw new InputError("the picture is cut short or damaged", { cause });
  }
  const { samples, white } = found;
  const channels = samples.length / (width * height);
  const values = new Float64Array(width * height).map((_, pixel) => {
    const first = flipped(pixel, width, height) * channels;
    if (channels >= 3 && (samples[first] !== samples[first + 1] || samples[first] !== samples[first + 2]))
      throw new InputError("the picture is in colour", { hint: "Convert it to greyscale, or take one channel." });
    return samples[first] / white;
  });
  return { width, height, values };
}

/** With 16 bits. Values beyond black and white are cut off there. */
export function encodeGreyPng({ width, height, values }: GreyPicture): Uint8Array {
  const level = (pixel: number): number => Math.min(1, Math.max(0, values[flipped(pixel, width, height)]));
  const data = new Uint16Array(values.length).map((_, pixel) => Math.round(65535 * level(pixel)));
  return encode({ width, height, data, depth: 16, channels: 1 });
}
