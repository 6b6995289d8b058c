import type { Bindings } from "../expression/compile.js";
import { format } from "../expression/format.js";
import { type Expression, isZero, substitute } from "../expression/tree.js";
import { column } from "../linalg/matrix.js";
import type { Model } from "../model/model.js";
import type { Measurement } from "../model/outputs.js";
import { InputError } from "../support/errors.js";
import {
  addMultiple,
  type Complex,
  complex,
  partsOf,
  plus,
  raised,
  scaled,
  sum,
  times,
} from "../time/transform/complex.js";
import type { Resolvent } from "../time/transform/resolvent.js";
import { groupsOf, type Shift, TransformedSystem } from "../time/transform/system.js";
import { type Drive, driveOfData, driveOfName, linearParts } from "./response-drive.js";

export type LinearModel = Pick<
  Model,
  "algebra" | "size" | "positions" | "terms" | "memoryTerms" | "load" | "prescribed" | "outputs"
>;

type Reading = Extract<Measurement, { kind: "linear" }>;

/** One number of an output: Σ slope × an entry of a reading, plus what the input adds directly. */
interface Channel {
  readonly name: string;
  readonly summands: readonly { reading: Reading; entry: number; slope: number }[];
  readonly direct: readonly number[];
}

const INPUT_HINT = 'Give the signal a name under "define", and name that as the input.';

const polynomial = (coefficients: readonly number[], z: Complex): Complex =>
  sum(coefficients.map((coefficient, power) => scaled(coefficient, raised(z, power))));

/** From the complex amplitude 1 of a model's input to those of its outputs. */
export class Transfer {
  readonly system: TransformedSystem;
  readonly drive: Drive;
  readonly warnings: string[] = [];
  private readonly channels: Channel[] = [];
  private readonly gains: { readonly load: number[][]; readonly prescribed: number[][] };

  constructor(
    private readonly model: LinearModel,
    parameters: Bindings,
    input?: string,
  ) {
    const { load, prescribed, outputs } = model;
    const bound = (signals: readonly Expression[]): Expression[] => signals.map((one) => substitute(one, parameters));
    const data = bound([...load.amplitudes, ...prescribed.amplitudes]);
    this.drive = input === undefined ? driveOfData(data) : driveOfName(input);
    const gains = data.map((signal) => {
      const gain = this.drive.gain(signal);
      if (gain) return gain;
      throw new InputError(
        input === undefined
          ? `${format(signal)} is not finite`
          : `the data must be linear in the input ${input} and its first two derivatives, with no delay and no factor that varies in time`,
      );
    });
    this.gains = { load: gains.slice(0, load.amplitudes.length), prescribed: gains.slice(load.amplitudes.length) };
    this.system = new TransformedSystem(model, groupsOf(model, parameters), {
      load: load.shapes,
      prescribed: prescribed.shapes,
    });
    const shapes = [load, prescribed].flatMap(({ amplitudes, shapes }) => amplitudes.map((_, q) => column(shapes, q)));
    if (!gains.some((gain, q) => gain.some(Boolean) && shapes[q].some(Boolean))) {
      throw new InputError(
        input === undefined
          ? "nothing drives this model: its sources and boundary data are zero"
          : `the input ${input} is in no source and no boundary condition`,
        { hint: "Add a source or a boundary value. Initial data have no part in a steady response." },
      );
    }
    if (this.drive.inputs.length > 1) {
      this.warnings.push(
        `The data have several courses in time, and cos(ωt) stands in for each: ${this.drive.inputs.join(", ")}. ${INPUT_HINT}`,
      );
    }
    for (const { name, parts, isList } of outputs.formulas) {
      const found = bound(parts).map((part) => this.channelsOf(part));
      if (found.every((channels) => channels !== undefined))
        for (const [k, one] of found.flat().entries())
          this.channels.push({ ...one, name: isList ? `${name}[${k}]` : name });
      else
        this.warnings.push(
          `The output ${name} is left out, since it is no linear function of the present unknowns and their rates.`,
        );
    }
    if (this.channels.length === 0) {
      throw new InputError("a response needs an output that is linear in the unknowns", {
        hint: 'Add a point value, a mean or a flux under "outputs".',
      });
    }
  }

  private channelsOf(part: Expression): Omit<Channel, "name">[] | undefined {
    const used = this.model.outputs.measurements.filter(({ symbol }) => part.symbols.has(symbol));
    if (!used.every((one) => one.kind === "linear")) return undefined;
    const linear = linearParts(
      part,
      used.map(({ symbol }) => symbol),
    );
    const direct = linear && (isZero(linear.rest) ? [] : this.drive.gain(linear.rest));
    if (!linear || !direct) return undefined;
    return Array.from({ length: Math.max(1, ...used.map(({ rows }) => rows.rows)) }, (_, entry) => ({
      summands: used.map((reading, k) => ({ reading, entry: entry % reading.rows.rows, slope: linear.slopes[k] })),
      direct,
    }));
  }

  get names(): string[] {
    return this.channels.map(({ name }) => name);
  }

  shiftAt(frequency: number): Shift {
    const z = complex(0, frequency);
    const at = (gains: number[][]): Complex[] => gains.map((gain) => polynomial(gain, z));
    return this.system.shift(z, { load: at(this.gains.load), prescribed: at(this.gains.prescribed) });
  }

  /** For each frequency, the complex amplitude of each of `names`. */
  outputsAt(frequencies: readonly number[], resolvent: Resolvent): Complex[][] {
    const { algebra, size, prescribed } = this.model;
    const shifts = frequencies.map((frequency) => this.shiftAt(frequency));
    const readings = new Set(this.channels.flatMap(({ summands }) => summands.map(({ reading }) => reading)));
    return resolvent.solve(shifts).map((coordinates, k) => {
      const { z } = shifts[k];
      const held = new Float64Array(2 * prescribed.shapes.rows);
      for (const [q, gain] of this.gains.prescribed.entries())
        addMultiple(held, polynomial(gain, z), column(prescribed.shapes, q));
      const free = partsOf(coordinates);
      const states = partsOf(held).map((values, part) => {
        const state = new Float64Array(size + values.length);
        state.set(resolvent.expand(free[part]));
        state.set(values, size);
        return state;
      });
      const read = new Map<Reading, Float64Array[]>();
      for (const reading of readings) {
        const parts = states.map(() => new Float64Array(reading.rows.rows));
        for (const [part, state] of states.entries()) algebra.multiply(reading.rows, state, parts[part]);
        read.set(reading, parts);
      }
      return this.channels.map(({ summands, direct }) =>
        summands.reduce(
          (total, { reading, entry, slope }) => {
            const [re, im] = (read.get(reading) ?? []).map((part) => slope * part[entry]);
            return plus(total, times(raised(z, reading.order), complex(re, im)));
          },
          polynomial(direct, z),
        ),
      );
    });
  }
}
