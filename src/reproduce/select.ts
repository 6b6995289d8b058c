import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { citationOf, type Paper } from "./paper.js";
import { SCHEME_PAPERS } from "./scheme-papers.js";
import { SPACE_PAPERS } from "./space-papers.js";

export const PAPERS: readonly Paper[] = [...SCHEME_PAPERS, ...SPACE_PAPERS];

const FILLERS = new Set(["a", "al", "an", "and", "by", "et", "for", "in", "of", "on", "the", "with"]);

const wordsIn = (text: string): string[] =>
  (text.toLowerCase().match(/\p{L}+|\d+/gu) ?? []).filter((word) => !FILLERS.has(word));

const wordsOf = (paper: Paper): string[] => wordsIn(`${citationOf(paper)} ${paper.topic} ${paper.subject}`);

/** The paper with this topic, or else those that have every word of the name among their authors, year and subject. */
export function papersNamed(name: string): Paper[] {
  const own = PAPERS.find(({ topic }) => topic === name);
  if (own) return [own];
  const words = wordsIn(name);
  const having = (wanted: string[]): Paper[] =>
    PAPERS.filter((paper) => wanted.every((word) => wordsOf(paper).includes(word)));
  const found = words.length > 0 ? having(words) : [];
  if (found.length > 0) return found;
  const unknown = words.find((word) => !/^\d/.test(word) && having([word]).length === 0);
  const near = words.length > 0 && unknown === undefined ? having(words.slice(0, 1)) : [];
  const hint =
    near.length > 0
      ? `With "${words[0]}" there is ${near.map((paper) => `${citationOf(paper)}, ${paper.topic}`).join("; ")}.`
      : unknown
        ? suggest(unknown, PAPERS.flatMap(wordsOf))
        : `The topics are ${PAPERS.map(({ topic }) => topic).join(", ")}.`;
  throw new InputError(`there is no paper "${name}"`, { hint });
}
