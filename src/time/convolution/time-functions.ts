// With x = (frequency · t)², every function of the method is a divided difference of cos √x or of sin √x / √x.
// Written so, resonance and a frequency of zero are no special cases, and nothing cancels near them.

/** What sets an oscillator in motion: initial data if there is no frequency, and else a load. */
export interface Drive {
  /** An initial velocity or a load sin(ωt), as opposed to an initial displacement or a load cos(ωt). */
  readonly isOdd: boolean;
  readonly frequency?: number;
}

const SERIES_TERMS = 12;

const sinc = (angle: number): number => (angle === 0 ? 1 : Math.sin(angle) / angle);

/** By the Taylor series, in which the divided difference of a power is a sum of all monomials of some degree. */
function nearZero(isOdd: boolean, angles: readonly number[]): number {
  const monomials = new Float64Array(SERIES_TERMS);
  monomials[0] = 1;
  for (const angle of angles) for (let k = 1; k < SERIES_TERMS; k++) monomials[k] += angle * angle * monomials[k - 1];
  let [sum, coefficient] = [0, 1];
  for (let power = 0, first = angles.length - 1; power < first + SERIES_TERMS; power++) {
    if (power >= first) sum += coefficient * monomials[power - first];
    coefficient /= -(2 * power + 2) * (2 * power + (isOdd ? 3 : 1));
  }
  return sum;
}

/** The divided difference of cos √x, or if odd of sin √x / √x, at the squares of ascending angles: two, or 0 and two. */
function divided(isOdd: boolean, angles: readonly number[]): number {
  const [least, most] = [angles[0], angles[angles.length - 1]];
  if (angles.length === 1) return isOdd ? sinc(most) : Math.cos(most);
  if (most < 1) return nearZero(isOdd, angles);
  const [mean, half] = [(most + least) / 2, (most - least) / 2];
  if (angles.length === 2 && !isOdd) return (-sinc(mean) * sinc(half)) / 2;
  if (least > most / 2) return (Math.cos(mean) * sinc(half) - sinc(mean) * Math.cos(half)) / (2 * least * most);
  return (divided(isOdd, angles.slice(1)) - divided(isOdd, angles.slice(0, -1))) / (4 * mean * half);
}

/** The inverse Laplace transform of z / Π (z² + p²) over the frequencies p, or if odd of 1 / Π (z² + p²). */
function kernel(isOdd: boolean, frequencies: readonly number[], time: number): number {
  const angles = frequencies.map((frequency) => frequency * time).sort((a, b) => a - b);
  return (-time * time) ** (angles.length - 1) * (isOdd ? time : 1) * divided(isOdd, angles);
}

/** What a drive makes of the oscillators with these frequencies, one after another. Zero stands for t ∗. */
function driven({ isOdd, frequency }: Drive, frequencies: readonly number[], time: number): number {
  if (frequency === undefined) return frequencies.length === 0 ? 0 : kernel(isOdd, frequencies, time);
  return (isOdd ? frequency : 1) * kernel(isOdd, [frequency, ...frequencies], time);
}

/**
 * T, the motion of the oscillator T″ + P² T = drive. An infinite P stands for an unknown without mass, which follows
 * a load at once; its T is the limit of P² T without the free oscillation.
 */
export function motion(drive: Drive, natural: number, time: number): number {
  return driven(drive, Number.isFinite(natural) ? [natural] : [], time);
}

/** t ∗ T, which is T integrated twice from zero. */
export function convolvedMotion(drive: Drive, natural: number, time: number): number {
  return driven(drive, Number.isFinite(natural) ? [0, natural] : [0], time);
}

/** The right side of the convolved equation, T + P² t ∗ T, which is the motion of a free mass. */
export function convolvedDrive(drive: Drive, time: number): number {
  return motion(drive, 0, time);
}

export function velocity(drive: Drive, natural: number, time: number): number {
  const { isOdd, frequency } = drive;
  const hasMass = Number.isFinite(natural);
  if (frequency === undefined) return hasMass ? (isOdd ? 1 : -(natural ** 2)) * kernel(!isOdd, [natural], time) : 0;
  const turned = (isOdd ? frequency : -frequency) * motion({ isOdd: !isOdd, frequency }, natural, time);
  // A cosine jumps at t = 0, which adds the response to an impulse.
  return hasMass && !isOdd ? turned + kernel(true, [natural], time) : turned;
}

export function acceleration(drive: Drive, natural: number, time: number): number {
  if (Number.isFinite(natural)) return driven(drive, [], time) - natural ** 2 * motion(drive, natural, time);
  return -((drive.frequency ?? 0) ** 2) * driven(drive, [], time);
}
