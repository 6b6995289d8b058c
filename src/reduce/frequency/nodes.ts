import { type Bindings, compile, evaluate } from "../../expression/compile.js";
import { type Expression, multiply, ONE, operands, TIME } from "../../expression/tree.js";
import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import { type Source, signalsAt, timeDerivativeOf, zeroSource } from "../../model/source.js";
import { type Complex, modulus, scaled } from "../../time/transform/complex.js";
import { LaplaceData } from "../../time/transform/contour-data.js";
import { poleNodes } from "../../time/transform/contour-rule.js";
import { joinPulses, type Pulses, pulseOf } from "../../time/transform/pulses.js";
import { distanceToSector, nodeFactor } from "../../time/transform/rules.js";
import type { Data } from "../../time/transform/system.js";
import type { Inputs, Window } from "./data.js";

/** A point at which the transformed system is solved, with the transforms of the data there. */
export interface Node extends Data {
  readonly z: Complex;
}

type Factor = (time: number, order: number) => Complex;

/** What takes the solutions at some nodes to a derivative of the state: a column for each time. */
export interface Synthesis {
  /** Two rows for each node, which multiply the real and the imaginary part. */
  readonly parts: DenseMatrix;
  /** A row for each node. */
  readonly moduli: DenseMatrix;
}

/** Nodes that add to the same times. */
export interface Block {
  /** The index of the first of those times. */
  readonly first: number;
  readonly nodes: readonly Node[];
  /** True for the residues at poles of the data, which the initial values have no part in. */
  readonly isForced: boolean;
  synthesis(order: number): Synthesis;
}

function synthesisOf(factors: readonly Factor[], times: Float64Array): Block["synthesis"] {
  const known: Synthesis[] = [];
  return (order) => {
    if (known[order]) return known[order];
    const [parts, moduli] = [2, 1].map((rows) => denseMatrix(rows * factors.length, times.length));
    for (let k = 0; k < moduli.values.length; k++) {
      const factor = factors[k % factors.length](times[Math.floor(k / factors.length)], order);
      parts.values[2 * k] = factor.re;
      parts.values[2 * k + 1] = -factor.im;
      moduli.values[k] = modulus(factor);
    }
    known[order] = { parts, moduli };
    return known[order];
  };
}

const sourceOf = (amplitudes: readonly Expression[]): Source => ({ ...zeroSource(0), amplitudes });

/** The typical time by which the schemes survey their signals. */
export const scaleOf = ({ times }: Pick<Inputs, "times">): number => times[times.length - 1] || 1;

export function laplaceData({ load, prescribed, times }: Inputs, values: Bindings): LaplaceData {
  const end = times[times.length - 1] || Number.MIN_VALUE;
  return new LaplaceData({ load: sourceOf(load), prescribed: sourceOf(prescribed) }, values, end);
}

type Numbers = (values: Bindings, time?: number) => Float64Array;

/** Compiles once for all parameters. A number that is not finite is refused as in a full solve. */
function numbersOf(expressions: readonly Expression[]): Numbers {
  const evaluator = compile(expressions);
  return (values, time = 0) => {
    const numbers = evaluator.at({ ...values, [TIME]: time }, new Float64Array(expressions.length));
    return numbers.every(Number.isFinite) ? numbers : signalsAt(expressions, values)(time);
  };
}

const isFixed = ({ symbols }: Expression): boolean => [...symbols].every((symbol) => symbol === TIME);

function remembered(pulses: Pulses): Pulses {
  const known = new Map<number, Complex[]>();
  return {
    ...pulses,
    at(frequency) {
      if (!known.has(frequency)) known.set(frequency, pulses.at(frequency));
      return known.get(frequency) as Complex[];
    },
  };
}

/** The transform of an amplitude. Where the parameters only scale it, it is worked out once. */
function pulseFor(amplitude: Expression, inputs: Inputs): (values: Bindings) => Pulses {
  const { transforms } = inputs;
  const parts = operands(amplitude, "multiply");
  const [signal, factor] = [true, false].map((varies) =>
    multiply(ONE, ...parts.filter(({ symbols }) => symbols.has(TIME) === varies)),
  );
  const isScaled =
    signal.symbols.has(TIME) && [signal, ...transforms.flatMap((given) => Object.values(given))].every(isFixed);
  if (!isScaled) return (values) => pulseOf(amplitude, values, scaleOf(inputs), transforms);
  const sizeAt = numbersOf([factor]);
  let pulse: Pulses | undefined;
  return (values) => {
    pulse ??= remembered(pulseOf(signal, {}, scaleOf(inputs), transforms));
    const [{ at }, size] = [pulse, sizeAt(values)[0]];
    return { ...pulse, at: (frequency) => at(frequency).map((value) => scaled(size, value)) };
  };
}

/** The transforms of the data of a model, at the nodes of any windows. */
export class Transforms {
  /** The weights of the terms, and then the amplitudes of the initial shapes. */
  readonly constants: Numbers;
  private readonly derivatives: Numbers[] = [];
  private readonly signals: ((values: Bindings) => Pulses)[];
  private readonly syntheses = new WeakMap<Window, Block["synthesis"]>();

  constructor(readonly inputs: Inputs) {
    const { scheme, terms, initial, load, prescribed, spectra } = inputs;
    this.constants = numbersOf([...terms.map(({ weight }) => weight), ...initial.map(({ amplitude }) => amplitude)]);
    const amplitudes = scheme === "fourier" ? [...load.slice(0, load.length - spectra.count), ...prescribed] : [];
    this.signals = amplitudes.map((amplitude) => pulseFor(amplitude, inputs));
  }

  /** A derivative in time of the boundary shapes' amplitudes. */
  prescribed(order: number): Numbers {
    if (this.derivatives[order]) return this.derivatives[order];
    let source = sourceOf(this.inputs.prescribed);
    for (let k = 0; k < order; k++) source = timeDerivativeOf(source);
    this.derivatives[order] = numbersOf(source.amplitudes);
    return this.derivatives[order];
  }

  /** The transforms of the loads that split, and then those of the prescribed values. */
  pulses(values: Bindings): Pulses {
    return joinPulses(this.signals.map((signal) => signal(values)));
  }

  private fourierData(values: Bindings): (z: Complex) => Data {
    const { load, spectra } = this.inputs;
    const split = load.length - spectra.count;
    const [pulses, factors] = [this.pulses(values), load.slice(split).map((factor) => evaluate(factor, values))];
    return ({ im }) => {
      const all = pulses.at(im);
      const rest = spectra.at(im).map((value, k) => scaled(factors[k], value));
      return { load: [...all.slice(0, split), ...rest], prescribed: all.slice(split) };
    };
  }

  blocks(windows: readonly Window[], values: Bindings): Block[] {
    const { inputs } = this;
    const laplace = inputs.scheme === "contour" ? laplaceData(inputs, values) : undefined;
    const dataAt = laplace ? (z: Complex): Data => laplace.at(z) : this.fourierData(values);
    let next = windows.reduce((rest, { count }) => rest - count, inputs.times.length);
    return windows.flatMap((window) => {
      const { rule, count, enclosure } = window;
      const [first, times] = [next, inputs.times.subarray(next, next + count)];
      next += count;
      const factors = (): Factor[] => rule.map((node) => (time, order) => nodeFactor(node, time, order));
      const synthesis = this.syntheses.get(window) ?? synthesisOf(factors(), times);
      this.syntheses.set(window, synthesis);
      const block = { first, nodes: rule.map(({ z }) => ({ z, ...dataAt(z) })), isForced: false, synthesis };
      if (!laplace || !enclosure) return [block];

      const span = { first: times[0], last: times[count - 1] };
      const residues = laplace.arrange(enclosure, span, enclosure.decay).apart.flatMap((pole) => {
        const radius = Math.min(distanceToSector(enclosure, pole.at), 8 / span.last) / 8;
        return poleNodes(rule, pole, radius).map((node) => ({ ...node, ...laplace.near(pole, node.z) }));
      });
      if (residues.length === 0) return [block];
      const ofResidues = residues.map(({ factor }) => factor);
      return [block, { first, nodes: residues, isForced: true, synthesis: synthesisOf(ofResidues, times) }];
    });
  }
}
