// Random numbers from whole-number arithmetic alone, so that every machine gives the same ones.

const MODULUS = 2 ** 31 - 1;
const MULTIPLIER = 16807;

/** a · b mod MODULUS, in two halves, since the whole product has more digits than a double. */
function product(a: number, b: number): number {
  return (((a * (b >>> 16)) % MODULUS) * 2 ** 16 + a * (b & 0xffff)) % MODULUS;
}

export const isSeed = (seed: number): boolean => Number.isInteger(seed) && seed > 0 && seed < MODULUS;

/** Number ⌊index⌋ of Park and Miller's minimal standard generator, in (0, 1). */
export function minimalStandard(seed: number, index: number): number {
  if (!isSeed(seed) || !Number.isFinite(index)) return Number.NaN;
  const period = MODULUS - 1;
  let state = seed;
  for (let n = ((Math.floor(index) % period) + period) % period, power = MULTIPLIER; n > 0; n >>>= 1) {
    if (n & 1) state = product(state, power);
    power = product(power, power);
  }
  return state / MODULUS;
}

/** A coordinate this small is a zero with rounding in it. */
const NEGLIGIBLE = 1e-14;
const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

function hashed(word: number): number {
  let bits = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return bits ^ (bits >>> 16);
}

/** A number in [0, 1) from an earlier one and a coordinate, of which seven digits count, so that rounding does not. */
export function scramble(earlier: number, coordinate: number): number {
  if (!Number.isFinite(earlier + coordinate)) return Number.NaN;
  single[0] = Math.abs(coordinate) < NEGLIGIBLE ? 0 : coordinate;
  return (hashed(hashed(earlier * 2 ** 32 + 0x9e3779b9) ^ singleBits[0]) >>> 0) / 2 ** 32;
}
