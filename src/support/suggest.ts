import { distance } from 'fastest-levenshtein';

const MOST_NAMES_LISTED = 12;

/** The candidate that `name` is most likely a misspelling of. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(name.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits];
  }
  return best;
}

/** A sentence to append to an error: the nearest valid name, else nothing. */
export function suggestNearest(name: string, candidates: Iterable<string>): string {
  const match = nearest(name, candidates);
  return match === undefined ? '' : ` Did you mean "${match}"?`;
}

/** A sentence to append to an error: the nearest valid name, else the valid names, else nothing. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const names = [...candidates];
  if (names.length === 0) return '';
  const listed = names.slice(0, MOST_NAMES_LISTED).join(', ');
  const ending = names.length > MOST_NAMES_LISTED ? ', …' : '.';
  return suggestNearest(name, names) || ` Known: ${listed}${ending}`;
}
