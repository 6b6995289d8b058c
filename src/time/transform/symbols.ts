import { type Bindings, evaluate } from "../../expression/compile.js";
import { checkOperator } from "../../model/memory.js";
import type { TimeOperator } from "../../model/time-operator.js";
import { type Complex, complex, exponential, plus, raised, scaled, times } from "./complex.js";

/** What a time operator becomes: its transform is at(z) · (U − Σ u⁽ⁱ⁾(0) / zⁱ⁺¹), summed over i < `initialValues`. */
export interface TimeSymbol {
  at(z: Complex): Complex;
  readonly initialValues: number;
  /** Without the delay, the argument of the symbol lies between 0 and this multiple of the argument of z. */
  readonly power: number;
  readonly delay: number;
  /** Whether the symbol is z to the power of `power`. */
  readonly isPower: boolean;
  /** Whether that is a whole number too. */
  readonly isPlain: boolean;
}

export function symbolOf(time: TimeOperator, parameters: Bindings): TimeSymbol {
  checkOperator(time, parameters);
  const { order, kernel, delay: lag } = time;
  const delay = lag ? evaluate(lag, parameters) : 0;
  const delayed = (at: TimeSymbol["at"]): TimeSymbol["at"] =>
    delay === 0 ? at : (z) => times(at(z), exponential(scaled(-delay, z)));
  if (kernel?.kind === "maxwell") {
    const [tau, beta] = [evaluate(kernel.tau, parameters), evaluate(kernel.beta, parameters)];
    const at = (z: Complex): Complex => {
      const relaxed = raised(scaled(tau, z), 1 - beta);
      return times(times(raised(z, order), relaxed), raised(plus(complex(1), relaxed), -1));
    };
    return { at: delayed(at), initialValues: order, power: order + 1 - beta, delay, isPower: false, isPlain: false };
  }
  const power = order + (kernel ? evaluate(kernel.alpha, parameters) : 0);
  const isPlain = delay === 0 && Number.isInteger(power);
  return {
    at: delayed((z) => raised(z, power)),
    initialValues: Math.ceil(power),
    power,
    delay,
    isPower: delay === 0,
    isPlain,
  };
}
