import { InputError, type Place } from "../support/errors.js";

/** A piece of the user's text, which knows where each of its characters stands. */
export interface SourceText {
  readonly text: string;
  place(offset: number): Place;
}

export interface Token {
  readonly kind: "number" | "name" | "string" | "mark" | "end";
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

export const NAME_PATTERN = /^[\p{L}_][\p{L}\p{Nd}_]*$/u;
const LONGEST_TEXT = 100_000;

const TOKEN =
  /(?<number>(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?)|(?<name>[\p{L}_][\p{L}\p{Nd}_]*)|(?<string>"[^"]*"|'[^']*')|\*\*|[<>=!]=|[-+*/^()[\],.<>=−–×·⋅∗÷≤≥≠²³]/uy;

/** What arrives when a formula is pasted from a paper. */
const PLAIN_MARKS: Readonly<Record<string, string>> = {
  "**": "^",
  "−": "-",
  "–": "-",
  "×": "*",
  "·": "*",
  "⋅": "*",
  "∗": "*",
  "÷": "/",
  "≤": "<=",
  "≥": ">=",
  "≠": "!=",
};

const HINTS: Readonly<Record<string, string>> = {
  "&": 'Join conditions with "and".',
  "|": 'Join conditions with "or", and write abs(a) for |a|.',
  "{": "Group with round brackets.",
  "'": "Write a time derivative as dt(u).",
  "∂": "Write derivatives as dt(u) and dx(u).",
  "∇": "Write grad(u), div(v) or lap(u).",
  "√": "Write sqrt(a).",
};

export function tokenize(source: SourceText): Token[] {
  const { text } = source;
  if (text.length > LONGEST_TEXT) {
    throw new InputError(`an expression has at most ${LONGEST_TEXT} characters`, {
      place: source.place(0),
      hint: "Split it into definitions.",
    });
  }
  const tokens: Token[] = [];
  for (let start = 0; start < text.length; ) {
    if (/\s/.test(text[start])) {
      start++;
      continue;
    }
    TOKEN.lastIndex = start;
    const match = TOKEN.exec(text);
    if (!match) {
      const character = String.fromCodePoint(text.codePointAt(start) ?? 0);
      throw new InputError(`the character ${JSON.stringify(character)} has no meaning in an expression`, {
        place: source.place(start),
        hint: HINTS[character],
      });
    }
    const kind = (["number", "name", "string"] as const).find((group) => match.groups?.[group]) ?? "mark";
    const end = start + match[0].length;
    const isWord = match[0] === "and" || match[0] === "or";
    tokens.push({
      kind: isWord ? "mark" : kind,
      text: kind === "mark" ? (PLAIN_MARKS[match[0]] ?? match[0]) : match[0],
      start,
      end,
    });
    start = end;
  }
  return [...tokens, { kind: "end", text: "", start: text.length, end: text.length }];
}
