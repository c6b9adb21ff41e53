/**
 * SQLite keeps constraint names, checks and collations only in the text of CREATE TABLE. This takes
 * that text apart.
 */

const COMMENT = /--[^\n]*|\/\*.*?(?:\*\/|$)/;
const QUOTED = /[xX]?'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]/;
const BARE = /[\w$\u0080-\uffff]+|\S/;
const TOKEN = new RegExp([COMMENT, QUOTED, BARE].map(({ source }) => source).join('|'), 'gs');

/** The words of some SQL, in which everything between a pair of brackets counts as one word. */
export function tokensOf(sql: string): string[] {
  const tokens: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of sql.matchAll(TOKEN)) {
    if (token === '(') {
      if (depth++ === 0) start = index;
    } else if (token === ')') {
      if (--depth === 0) tokens.push(sql.slice(start, index + 1));
    } else if (depth === 0 && !/^(--|\/\*)/.test(token)) {
      tokens.push(token);
    }
  }
  return tokens;
}

/** The comma-separated items between a pair of brackets. */
export function itemsOf(brackets: string): string[][] {
  const items: string[][] = [];
  let item: string[] = [];
  for (const token of tokensOf(brackets.slice(1, -1))) {
    if (token === ',') {
      items.push(item);
      item = [];
    } else {
      item.push(token);
    }
  }
  return [...items, item];
}

/** The first pair of brackets among some words; an empty pair if there is none. */
export function bracketsIn(tokens: string[]): string {
  return tokens.find((token) => token.startsWith('(')) ?? '()';
}

export function unquote(token: string): string {
  const mark = token.charAt(0);
  if (mark === '[') return token.slice(1, -1);
  return `"'\``.includes(mark) ? token.slice(1, -1).replaceAll(mark + mark, mark) : token;
}

export function hasKeyword(tokens: string[], keyword: string): boolean {
  return tokens.some((token) => token.toUpperCase() === keyword);
}

export function after(tokens: string[], keyword: string): string | undefined {
  const position = tokens.findIndex((token) => token.toUpperCase() === keyword);
  return position < 0 ? undefined : tokens[position + 1];
}

export interface Definition {
  /** What follows each column's name, by that name in lower case. */
  columns: Map<string, string[]>;
  constraints: { name?: string; tokens: string[] }[];
  suffix?: string;
}

export function parseCreateTable(sql: string): Definition {
  const tokens = tokensOf(sql);
  const body = bracketsIn(tokens);
  const suffix = tokens
    .slice(tokens.indexOf(body) + 1)
    .join(' ')
    .toUpperCase()
    .replace(' ,', ',');
  const definition: Definition = {
    columns: new Map(),
    constraints: [],
    suffix: suffix || undefined,
  };
  for (const item of itemsOf(body)) {
    const [first = '', ...rest] = item;
    const [name, ...clause] = rest;
    if (/^constraint$/i.test(first) && name)
      definition.constraints.push({ name: unquote(name), tokens: clause });
    else if (/^(primary|unique|check|foreign)$/i.test(first))
      definition.constraints.push({ tokens: item });
    else if (first) definition.columns.set(unquote(first).toLowerCase(), rest);
  }
  return definition;
}
