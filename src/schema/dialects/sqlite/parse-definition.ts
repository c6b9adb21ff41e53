/** SQLite keeps constraint names, checks and collations only in the text of CREATE TABLE. This takes that text apart. */

const TOKEN =
  /--[^\n]*|\/\*.*?(?:\*\/|$)|[xX]?'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]|[\w$\u0080-\uffff]+|\S/gs;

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
  const items: string[][] = [[]];
  for (const token of tokensOf(brackets.slice(1, -1))) {
    if (token === ',') items.push([]);
    else items.at(-1)!.push(token);
  }
  return items;
}

export function unquote(token: string): string {
  const mark = token[0]!;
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
  const body = tokens.findIndex((token) => token.startsWith('('));
  const suffix = tokens
    .slice(body + 1)
    .join(' ')
    .toUpperCase()
    .replace(' ,', ',');
  const definition: Definition = {
    columns: new Map(),
    constraints: [],
    suffix: suffix || undefined,
  };
  for (const item of body < 0 ? [] : itemsOf(tokens[body]!)) {
    const [first = '', ...rest] = item;
    if (/^constraint$/i.test(first))
      definition.constraints.push({ name: unquote(rest[0]!), tokens: rest.slice(1) });
    else if (/^(primary|unique|check|foreign)$/i.test(first))
      definition.constraints.push({ tokens: item });
    else if (first) definition.columns.set(unquote(first).toLowerCase(), rest);
  }
  return definition;
}
