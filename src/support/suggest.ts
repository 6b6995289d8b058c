import { distance } from "fastest-levenshtein";

const MOST_LISTED = 12;

/** A hint for a name that is not among `valid`: the nearest valid name and, if they are few, all of them. */
export function suggest(name: string, valid: Iterable<string>): string {
  const names = [...new Set(valid)];
  if (names.length === 0) return "There are none to choose from.";
  const gap = (other: string): number => distance(name.toLowerCase(), other.toLowerCase());
  const nearest = names.reduce((best, other) => (gap(other) < gap(best) ? other : best));
  const choices = names.length > 1 && names.length <= MOST_LISTED ? ` Valid here: ${names.join(", ")}.` : "";
  return `Did you mean "${nearest}"?${choices}`;
}
