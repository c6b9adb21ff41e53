import { parseLiteral, quote } from '../dialects/mysql/sql.js';

/** A piece of a statement. Comments are not pieces. */
export interface Token {
  text: string;
  /** The space before it. */
  gap: string;
  /** A bare word in capitals, or a mark. Empty for what is quoted, and for a word after a dot. */
  key: string;
  /** What it is called, if it can be the name of something. */
  name?: string;
}

/** How a session reads SQL. */
export interface Syntax {
  /** As in a versioned comment: 80402 for 8.4.2. */
  version: number;
  isMariaDb: boolean;
  /** Double quotes enclose names. Their tokens get backticks, which mean that in any mode. */
  ansiQuotes?: boolean;
}

/** For a statement that is only looked at, and sent as it was written. */
export const ANY_MYSQL: Syntax = { version: 99_999, isMariaDb: false };

const PIECES = {
  space: /[ \t\n\r\f\v]+|(?:--(?=[\0- ]|$)|#)[^\n]*/,
  versioned: /\/\*(?<vendor>M?)!(?<since>\d{5,6})?/,
  comment: /\/\*[^]*?\*\//,
  backticks: /`[^`]*(?:``[^`]*)*`/,
  doubleQuotes: /"[^"\\]*(?:(?:\\[^]|"")[^"\\]*)*"/,
  string: /'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'/,
  word: /[\w$\u0080-\uffff]+/,
  mark: /[^]/,
};
const PIECE = Object.entries(PIECES)
  .map(([kind, { source }]) => `(?<${kind}>${source})`)
  .join('|');

/** Splits MySQL's SQL. The text of a versioned comment counts if this server would run it. */
export function tokenize(sql: string, syntax: Syntax = ANY_MYSQL): Token[] {
  const tokens: Token[] = [];
  const piece = new RegExp(PIECE, 'y');
  let gap = '';
  let isInComment = false;
  for (let match = piece.exec(sql); match?.groups; match = piece.exec(sql)) {
    const { 0: text, groups } = match;
    if (groups.versioned) {
      isInComment = appliesTo(syntax, groups.vendor, Number(groups.since ?? 0));
      if (!isInComment) piece.lastIndex = endOfComment(sql, piece.lastIndex);
      gap = ' ';
    } else if (isInComment && sql.startsWith('*/', match.index)) {
      isInComment = false;
      piece.lastIndex = match.index + 2;
      gap = ' ';
    } else if (groups.space ?? groups.comment) {
      gap = ' ';
    } else {
      const isName = groups.backticks ?? (syntax.ansiQuotes ? groups.doubleQuotes : undefined);
      const isKey = groups.mark ?? (tokens.at(-1)?.key === '.' ? undefined : groups.word);
      const name = isName ? unquote(text) : groups.word;
      const spelling = isName ? quote(unquote(text)) : text;
      tokens.push({ text: spelling, gap, key: isKey ? text.toUpperCase() : '', name });
      gap = '';
    }
  }
  return tokens;
}

/** MariaDB also skips the comments for MySQL 5.7 and later. */
function appliesTo(syntax: Syntax, vendor: string | undefined, since: number): boolean {
  if (since > syntax.version) return false;
  if (vendor) return syntax.isMariaDb;
  return !syntax.isMariaDb || since < 50_700 || since > 99_999;
}

function endOfComment(sql: string, from: number): number {
  const end = sql.indexOf('*/', from);
  return end < 0 ? sql.length : end + 2;
}

function unquote(text: string): string {
  const mark = text.charAt(0);
  return text.slice(1, -1).replaceAll(mark + mark, mark);
}

/** The value of a string in either kind of quotes. Nothing for any other token. */
export function stringIn(token: Token | undefined): string | undefined {
  const text = token?.text ?? '';
  return /^"[^"\\]*"$/.test(text) ? text.slice(1, -1) : parseLiteral(text);
}

export function textOf(tokens: Token[]): string {
  const pieces = tokens.map(({ gap, text }) => gap + text);
  return pieces.join('').trim();
}

/** The parts between the separators that stand outside brackets. */
export function splitAt(tokens: Token[], separator: ',' | ';'): Token[][] {
  const parts: Token[][] = [];
  let [depth, start] = [0, 0];
  for (const [index, { key }] of tokens.entries()) {
    if (key === '(') depth++;
    if (key === ')') depth--;
    if (key !== separator || (depth > 0 && key === ',')) continue;
    parts.push(tokens.slice(start, index));
    start = index + 1;
  }
  return [...parts, tokens.slice(start)].filter((part) => part.length > 0);
}

/** Whether these keywords follow each other somewhere. */
export function hasWords(tokens: Token[], ...words: string[]): boolean {
  return tokens.some((_token, start) =>
    words.every((word, offset) => tokens[start + offset]?.key === word),
  );
}

/** Whether the name occurs, in any case and in any role. */
export function hasName(tokens: Token[], name: string): boolean {
  const wanted = name.toLowerCase();
  return tokens.some((token) => token.name?.toLowerCase() === wanted);
}
