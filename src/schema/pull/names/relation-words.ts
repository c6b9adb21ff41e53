import { sameList, type ForeignKey } from '../../model/schema.js';
import { plural, wordsOf } from './words.js';

const KEY_SUFFIXES = new Set(['id', 'uuid', 'guid', 'key', 'fk', 'code', 'no', 'num', 'number']);
const KEY_PREFIXES = new Set(['id', 'fk']);

/** `artist_id` and `id_artist` both give "artist". */
export function withoutKeyWords(words: string[]): string[] {
  const start = KEY_PREFIXES.has(words[0] ?? '') ? 1 : 0;
  const end = KEY_SUFFIXES.has(words.at(-1) ?? '') ? -1 : undefined;
  return words.slice(start, end);
}

/**
 * What the parent is to the child: "support rep" for `SupportRepId`.
 * `rivals` are the child's other keys to the same parent.
 */
export function roleOf(key: ForeignKey, parent: string[], rivals: ForeignKey[]): string[] {
  const parentColumns = key.parentColumns.map((name) => name.toLowerCase());
  const isTelling = (name: string, position: number): boolean =>
    name.toLowerCase() !== parentColumns[position] &&
    !rivals.some(({ columns }) => columns.includes(name));
  const telling = key.columns.find(isTelling);
  const isPlainComposite = key.columns.length > 1 && rivals.length === 0;
  if (telling === undefined || isPlainComposite) return parent;

  const role = withoutKeyWords(wordsOf(telling));
  // `userid` has no boundary to cut at, and `uid` says less than the parent's name does.
  const isRunTogether = role.join('') === `${parent.join('')}id` || /^.?id$/.test(role.join(''));
  if (role.length === 0 || isRunTogether) return parent;
  const wasCut = role.length < wordsOf(telling).length;
  const pointsToId = parentColumns.some((name) => name.endsWith('id'));
  return !wasCut && pointsToId ? withoutJoinedId(role, parent) : role;
}

/** `templateid` gives "template". A word stays whole where it is the parent's, like "android". */
function withoutJoinedId(role: string[], parent: string[]): string[] {
  const last = role.at(-1) ?? '';
  const isJoined = /^.{4,}id$/.test(last) && !parent.includes(last);
  return isJoined ? [...role.slice(0, -1), last.slice(0, -'id'.length)] : role;
}

/** What the children are to the parent: "albums", "original language films", "children". */
export function inverseRoleOf(link: {
  role: string[];
  child: string[];
  parent: string[];
  isToOne: boolean;
  hasRivals: boolean;
}): string[] {
  const { role, child, parent } = link;
  const inNumber = (words: string[]): string[] => (link.isToOne ? words : plural(words));
  if (sameList(child, parent) && role[0] === 'parent') return inNumber(['child']);
  const needsRole = link.hasRivals && !sameList(role, parent);
  return needsRole ? [...role, ...inNumber(child)] : inNumber(child);
}
