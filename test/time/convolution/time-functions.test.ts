import fc from "fast-check";
import { expect, test } from "vitest";
import { gaussLegendre } from "../../../src/support/gauss-legendre.js";
import {
  acceleration,
  convolvedDrive,
  convolvedMotion,
  motion,
  velocity,
} from "../../../src/time/convolution/time-functions.js";

const { points, weights } = gaussLegendre(60);
const integral = (integrand: (s: number) => number, end: number): number =>
  points.reduce((sum, s, q) => sum + end * weights[q] * integrand(end * s), 0);

const frequencies = fc.oneof(fc.constantFrom(0, 1e-9, 1e-3), fc.double({ min: 0, max: 12, noNaN: true }));
const detunings = fc.oneof(fc.constantFrom(0, 1e-14, 1e-7), frequencies);

test("the time functions solve the oscillator and its convolved equation, at and near resonance too", () => {
  const times = fc.double({ min: 0, max: 2, noNaN: true });
  const loads = fc.option(frequencies, { nil: undefined });
  fc.assert(
    fc.property(fc.boolean(), loads, detunings, times, (isOdd, frequency, detuning, t) => {
      const [drive, natural] = [{ isOdd, frequency }, (frequency ?? 0) + detuning];
      const [start, speed] = frequency === undefined ? [Number(!isOdd), Number(isOdd)] : [0, 0];
      const load = (s: number): number => (frequency === undefined ? 0 : (isOdd ? Math.sin : Math.cos)(frequency * s));
      const convolved = integral((s) => (t - s) * motion(drive, natural, s), t);
      const side = start + speed * t + integral((s) => (t - s) * load(s), t);
      expect(convolvedMotion(drive, natural, t)).toBeCloseTo(convolved, 12);
      expect(convolvedDrive(drive, t)).toBeCloseTo(side, 12);
      expect(motion(drive, natural, t) + natural ** 2 * convolved).toBeCloseTo(side, 10);
      expect(motion(drive, natural, t)).toBeCloseTo(start + integral((s) => velocity(drive, natural, s), t), 11);
      expect(velocity(drive, natural, t)).toBeCloseTo(speed + integral((s) => acceleration(drive, natural, s), t), 10);
    }),
    { numRuns: 400 },
  );
});
