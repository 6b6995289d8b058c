import { restoreExpressions } from "../../expression/serialize.js";
import { type Expression, TIME } from "../../expression/tree.js";
import type { Formula } from "../../model/outputs.js";
import type { Signals } from "../online/data.js";
import type { Summary } from "../online/family.js";
import { type Archive, damaged } from "./archive.js";
import { expression, flag, list, name, object, type Reader } from "./manifest.js";

/** The most numbers that one array of a query may take. */
export const LARGEST_RUN = 2 ** 29;

export function ensure(holds: boolean, what: string): asserts holds {
  if (!holds) throw damaged(what);
}

export const storedFormulas = list(object({ name, parts: list(expression), isList: flag }));

/** The expressions of a model file, by their positions. */
export class StoredExpressions {
  private readonly roots: readonly Expression[];
  private readonly inputs: ReadonlySet<string>;

  constructor(
    private readonly file: ModelReader,
    symbols: readonly string[],
  ) {
    const inputs = [TIME, ...file.summary.parameters.map((parameter) => parameter.name)];
    const known = new Set([...inputs, ...symbols]);
    ensure(known.size === inputs.length + symbols.length, "it uses a name twice");
    this.inputs = new Set(inputs);
    this.roots = restoreExpressions(file.archive.manifest.expressions, (symbol) => known.has(symbol));
  }

  at(position: number): Expression {
    ensure(position < this.roots.length, `it has no expression ${position}`);
    return this.roots[position];
  }

  /** One in the time and the parameters alone. */
  input(position: number): Expression {
    const found = this.at(position);
    ensure(
      [...found.symbols].every((symbol) => this.inputs.has(symbol)),
      "a weight or an amplitude depends on an output",
    );
    return found;
  }

  signals(key: string, positions: readonly number[], rows: number): Signals {
    const table = this.file.archive.matrix(`tables/${key}`, rows);
    ensure(table.columns <= positions.length, `tables/${key}.npy has too many columns`);
    return { amplitudes: positions.map((position) => this.input(position)), table };
  }

  formulas(stored: ReturnType<typeof storedFormulas>): Formula[] {
    return stored.map((output) => ({ ...output, parts: output.parts.map((part) => this.at(part)) }));
  }
}

/** A model file whose common part has been checked, for its family to read the rest. */
export class ModelReader {
  constructor(
    readonly archive: Archive,
    readonly summary: Summary,
  ) {}

  /** The family's section of the manifest. Version 1 has its keys at the top. */
  section<Section>(read: Reader<Section>): Section {
    const { manifest } = this.archive;
    return manifest.version === 1 ? read(manifest, "model") : read(manifest.family, "model.family");
  }

  /** They may use the time, the parameters and the given symbols. */
  expressions(symbols: readonly string[]): StoredExpressions {
    return new StoredExpressions(this, symbols);
  }
}
