import { type Bindings, evaluate } from "../../expression/compile.js";
import { HistorySum } from "../../model/kernel/history-sum.js";
import type { Quadrature } from "../../model/kernel/quadrature.js";
import { checkOperator, exactOrder } from "../../model/memory.js";
import { operatorKey, type TimeOperator } from "../../model/time-operator.js";
import { addScaled, type System } from "../system.js";
import { DelayLine, historyOf } from "./delay-line.js";
import { boundOperator, type Formula, type Rule } from "./rule.js";

/** What a time operator makes of the whole state in a step: `known`, plus `factor` × the free unknowns' increment. */
export interface Operand {
  /** Once the step is accepted, this is the whole of it. */
  readonly known: Float64Array;
  factor: number;
  /** True if the factor is zero in every step. */
  readonly isExplicit: boolean;
}

interface Node extends Operand {
  /** Writes `known` and returns the factor. */
  prepare(n: number, known: Float64Array, move: Float64Array): number;
  record?(n: number): void;
}

/** The operands of a model's time operators under a rule, and all that they remember. */
export class Operands {
  readonly memory: Float64Array[] = [];
  /** Each comes after those that it is made of. */
  private readonly nodes: Node[] = [];
  private readonly byKey = new Map<string, Operand>();
  private readonly parameters: Bindings;

  constructor(
    private readonly system: System,
    private readonly rule: Rule,
  ) {
    this.parameters = system.run.parameters;
  }

  of(given: TimeOperator): Operand {
    checkOperator(given, this.parameters);
    const time = boundOperator(this.system, given);
    const key = operatorKey(time);
    const operand = this.byKey.get(key) ?? this.build(time);
    this.byKey.set(key, operand);
    return operand;
  }

  /** `move` is the increment of the prescribed values, and zero elsewhere. */
  prepare(n: number, move: Float64Array): void {
    for (const node of this.nodes) node.factor = node.prepare(n, node.known, move);
  }

  accept(n: number, increment: Float64Array): void {
    for (const { known, factor } of this.nodes)
      if (factor !== 0) addScaled(known.subarray(0, this.system.size), factor, increment);
    for (const node of this.nodes) node.record?.(n);
  }

  private add(node: Pick<Node, "prepare" | "record"> & Partial<Node>): Operand {
    const added = { known: this.system.newState(), factor: 0, isExplicit: false, ...node };
    this.nodes.push(added);
    return added;
  }

  private build(time: TimeOperator): Operand {
    const { delay, kernel, ...plain } = time;
    if (delay) {
      const source = this.of({ ...plain, kernel });
      const line = new DelayLine(this.system, this.rule, delay, historyOf(this.system, time, this.rule.values));
      this.memory.push(...line.memory);
      return this.add({
        isExplicit: line.isExplicit,
        prepare: (n, known) => source.factor * line.read(n, source.known, known),
        record: (n) => line.record(n, source.known),
      });
    }
    if (!kernel) return this.formula(this.rule.derivative(time.order));
    if (kernel.kind === "caputo") return this.caputo(exactOrder(time, {}));
    return this.maxwell(this.of(plain), evaluate(kernel.tau), 1 - evaluate(kernel.beta));
  }

  private formula(formula: Formula): Operand {
    const { size } = this.system;
    return this.add({
      prepare(n, known, move) {
        const { factor, parts } = formula(n);
        known.fill(0);
        for (const [weight, state] of parts) if (weight !== 0) addScaled(known, weight, state);
        for (let i = size; i < known.length; i++) known[i] += factor * move[i];
        return factor;
      },
    });
  }

  private historySum(quadrature: Quadrature): HistorySum {
    const { model, run } = this.system;
    const sum = new HistorySum(model.algebra, quadrature, this.rule.values.length, run.options.sum === "direct");
    this.memory.push(...sum.memory);
    return sum;
  }

  private caputo(order: number): Operand {
    if (!this.rule.caputo) throw new Error("the rule has no Caputo derivative");
    const { integrand, quadrature } = this.rule.caputo(order);
    const [slope, sum] = [this.formula(integrand), this.historySum(quadrature)];
    return this.add({
      prepare(n, known) {
        const own = quadrature.weight(n, n);
        sum.past(n, known);
        addScaled(known, own, slope.known);
        return own * slope.factor;
      },
      record: (n) => sum.push(n, slope.known),
    });
  }

  /** The stretch y of a branch's spring obeys y + τ^(−order) · (the integral of that order of y) = the whole stretch. */
  private maxwell(stretch: Operand, tau: number, order: number): Operand {
    if (!this.rule.maxwell) throw new Error("the rule has no Maxwell branch");
    const quadrature = this.rule.maxwell(order);
    const [sum, fluidity] = [this.historySum(quadrature), tau ** -order];
    const spring = this.add({
      prepare(n, known) {
        const share = 1 / (1 + fluidity * quadrature.weight(n, n));
        sum.past(n, known);
        const whole = stretch.known;
        for (let i = 0; i < known.length; i++) known[i] = share * (whole[i] - fluidity * known[i]);
        return share * stretch.factor;
      },
      record: (n) => sum.push(n, spring.known),
    });
    return spring;
  }
}
