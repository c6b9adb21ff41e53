import pluralize from 'pluralize';

const PLURAL_ACRONYM = /\p{Lu}{2,}s(?!\p{Ll})/u;
const ACRONYM = /\p{Lu}{2,}(?!\p{Ll})\p{Nd}*/u;
const PLAIN_WORD = /[\p{L}\p{Nd}][\p{Ll}\p{Lm}\p{Lo}\p{M}\p{Nd}]*/u;
const WORD = new RegExp(
  [PLURAL_ACRONYM, ACRONYM, PLAIN_WORD].map(({ source }) => source).join('|'),
  'gu',
);
/** Most names are so, and this is much quicker to match. */
const SNAKE_CASE = /^[a-z\d]+(_[a-z\d]+)*$/;

/** Words that schemas use as they are, and that the rules of English would change. */
const INVARIANT = /^(.*data|media|criteria|meta|sms|dns|gps|os|ios|cms|tls|https|cors|sys)$/;

/**
 * The lower-case words of a name in any style. Whatever cannot be in an identifier only parts them.
 */
export function wordsOf(name: string): string[] {
  if (SNAKE_CASE.test(name)) return name.split('_');
  const plain = name.normalize('NFC').replace(/\P{ID_Continue}/gu, ' ');
  return (plain.match(WORD) ?? []).map((word) => word.toLowerCase());
}

/** A server may keep `InvoiceLine` as `invoiceline`. Its column `InvoiceLineId` shows the words. */
export function partedAsIn(words: string[], columns: string[]): string[] {
  if (words.length !== 1) return words;
  for (const all of columns.map(wordsOf)) {
    const end = all.findIndex((_, position) => all.slice(0, position + 1).join('') === words[0]);
    if (end !== -1) return all.slice(0, end + 1);
  }
  return words;
}

export function singular(words: string[]): string[] {
  return inflectLast(words, pluralize.singular);
}

export function plural(words: string[]): string[] {
  return inflectLast(words, pluralize.plural);
}

export function pascalCase(words: string[]): string {
  return words.map((word) => word.replace(/^./u, (first) => first.toUpperCase())).join('');
}

export function camelCase([first = '', ...rest]: string[]): string {
  return first + pascalCase(rest);
}

function inflectLast(words: string[], inflect: (word: string) => string): string[] {
  const last = words.at(-1);
  if (last === undefined || !/^[a-z]+$/.test(last) || INVARIANT.test(last)) return words;
  return [...words.slice(0, -1), inflect(last) || last];
}
