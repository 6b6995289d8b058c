import { InputError } from "../support/errors.js";
import { type SourceText, type Token, tokenize } from "./tokens.js";

type Form =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "name" | "string"; readonly name: string }
  | { readonly kind: "list"; readonly items: readonly Syntax[] }
  | { readonly kind: "negate"; readonly operand: Syntax }
  /** Operands of one precedence, applied from the left: `a - b + c`. Each link holds the mark before its operand. */
  | { readonly kind: "chain"; readonly first: Syntax; readonly links: readonly Link[] }
  | { readonly kind: "call"; readonly target: Syntax; readonly args: readonly Syntax[] }
  | { readonly kind: "component"; readonly target: Syntax; readonly name: string }
  | { readonly kind: "entry"; readonly target: Syntax; readonly index: Syntax };

export interface Link {
  readonly mark: Token;
  readonly operand: Syntax;
}

/** An expression as it was written, with the offsets of its text. */
export type Syntax = Form & { readonly start: number; readonly end: number };

export const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];
const LEVELS = [["or"], ["and"], COMPARISONS, ["+", "-"], ["*", "/"]];
const SUPERSCRIPTS: Readonly<Record<string, number>> = { "²": 2, "³": 3 };
const DEEPEST_NESTING = 100;

class Parser {
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;

  constructor(private readonly source: SourceText) {
    this.tokens = tokenize(source);
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private accept(...marks: string[]): Token | undefined {
    return this.next.kind === "mark" && marks.includes(this.next.text) ? this.tokens[this.position++] : undefined;
  }

  private since(start: number, form: Form): Syntax {
    return { ...form, start, end: this.tokens[this.position - 1].end };
  }

  private unexpected(wanted: string): InputError {
    const { kind, text, start } = this.next;
    const previous = this.tokens[this.position - 1];
    let hint: string | undefined;
    if (kind === "name" || kind === "number") hint = `To multiply, write ${previous?.text}*${text}.`;
    if (text === "=") hint = 'To compare, write "==".';
    if (text === ",") hint = "Write decimals with a point, and vectors in square brackets.";
    if (kind === "end" && wanted.includes(",")) {
      hint = "Inside YAML's { } or [ ], an expression that holds a comma needs quotes around it.";
    }
    const found = kind === "end" ? "the expression ends" : `found "${text}"`;
    return new InputError(`expected ${wanted}, but ${found}`, { place: this.source.place(start), hint });
  }

  expect(mark: string): void {
    if (!this.accept(mark)) throw this.unexpected(`"${mark}"`);
  }

  finish(): void {
    if (this.next.kind !== "end") throw this.unexpected("an operator or the end");
  }

  expression(level = 0): Syntax {
    if (level === LEVELS.length) return this.signed();
    const first = this.expression(level + 1);
    const links: Link[] = [];
    for (let mark = this.accept(...LEVELS[level]); mark; mark = this.accept(...LEVELS[level])) {
      links.push({ mark, operand: this.expression(level + 1) });
    }
    return links.length > 0 ? this.since(first.start, { kind: "chain", first, links }) : first;
  }

  private descend(): void {
    if (++this.depth <= DEEPEST_NESTING) return;
    throw new InputError(`an expression is nested at most ${DEEPEST_NESTING} deep`, {
      place: this.source.place(this.next.start),
      hint: "Split it into definitions.",
    });
  }

  private signed(): Syntax {
    const outerDepth = this.depth;
    this.descend();
    const sign = this.accept("-", "+");
    const operand = sign ? this.signed() : this.raised();
    this.depth = outerDepth;
    return sign?.text === "-" ? this.since(sign.start, { kind: "negate", operand }) : operand;
  }

  private raised(): Syntax {
    const first = this.suffixed();
    const mark = this.accept("^", ...Object.keys(SUPERSCRIPTS));
    if (!mark) return first;
    const operand =
      mark.text === "^" ? this.signed() : this.since(mark.start, { kind: "number", value: SUPERSCRIPTS[mark.text] });
    return this.since(first.start, { kind: "chain", first, links: [{ mark: { ...mark, text: "^" }, operand }] });
  }

  private suffixed(): Syntax {
    const { start } = this.next;
    let target = this.primary();
    for (let mark = this.accept("(", "[", "."); mark; mark = this.accept("(", "[", ".")) {
      this.descend();
      if (mark.text === "(") target = this.since(start, { kind: "call", target, args: this.items(")") });
      else if (mark.text === "[") {
        const index = this.expression();
        this.expect("]");
        target = this.since(start, { kind: "entry", target, index });
      } else {
        if (this.next.kind !== "name") throw this.unexpected("x, y or z");
        target = this.since(start, { kind: "component", target, name: this.tokens[this.position++].text });
      }
    }
    return target;
  }

  private items(closing: string): Syntax[] {
    const items = [this.expression()];
    while (this.accept(",")) items.push(this.expression());
    if (!this.accept(closing)) throw this.unexpected(`"," or "${closing}"`);
    return items;
  }

  private primary(): Syntax {
    const { kind, text, start } = this.next;
    if (this.accept("[")) return this.since(start, { kind: "list", items: this.items("]") });
    if (this.accept("(")) {
      const inner = this.expression();
      this.expect(")");
      return this.since(start, inner);
    }
    if (kind === "mark" || kind === "end") throw this.unexpected("a number, a name or a bracket");
    this.position++;
    if (kind === "number") return this.since(start, { kind, value: Number(text.replace(/d/i, "e")) });
    return this.since(start, { kind, name: kind === "string" ? text.slice(1, -1) : text });
  }
}

export function parseExpression(source: SourceText): Syntax {
  const parser = new Parser(source);
  const syntax = parser.expression();
  parser.finish();
  return syntax;
}

export function parseEquation(source: SourceText): [left: Syntax, right: Syntax] {
  const parser = new Parser(source);
  const left = parser.expression();
  parser.expect("=");
  const right = parser.expression();
  parser.finish();
  return [left, right];
}
