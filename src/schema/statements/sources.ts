import { Cursor, type TableMention } from './cursor.js';
import type { Token } from './tokens.js';

/** A table that a query reads. */
export interface Source extends TableMention {
  hasAlias: boolean;
}

/** The state of one level of brackets. */
interface Level {
  isQuery: boolean;
  isInFrom: boolean;
}

const ENDS_FROM =
  /^(WHERE|GROUP|HAVING|WINDOW|ORDER|LIMIT|UNION|EXCEPT|INTERSECT|WITH|FOR|LOCK|INTO)$/;
const CONTINUES_FROM =
  /^(ON|USING|JOIN|INNER|CROSS|LEFT|RIGHT|NATURAL|STRAIGHT_JOIN|USE|FORCE|IGNORE)$/;
const STARTS_QUERY = ['SELECT', 'WITH', 'VALUES', 'LATERAL'];

/** The names after FROM and JOIN, without those that a WITH defines. */
export function sourcesIn(tokens: Token[], start = 0): Source[] {
  const sources: Source[] = [];
  const outer: Level[] = [];
  const cursor = new Cursor(tokens, start);
  let level: Level = { isQuery: false, isInFrom: false };
  let expectsTable = false;
  for (let key = cursor.key; key !== undefined; key = cursor.key) {
    const table = expectsTable && !STARTS_QUERY.includes(key) ? cursor.takeTable() : undefined;
    if (table) {
      if (cursor.key !== '(') sources.push({ ...table, hasAlias: isAlias(tokens[table.end]) });
      expectsTable = false;
      continue;
    }
    if (key === '(') {
      outer.push(level);
      level = { isQuery: false, isInFrom: expectsTable };
    } else {
      if (key === ')') level = outer.pop() ?? level;
      if (key === 'SELECT') level = { isQuery: true, isInFrom: false };
      // FROM also occurs in functions, as in EXTRACT(YEAR FROM day).
      if (key === 'FROM' && level.isQuery) level.isInFrom = true;
      if (ENDS_FROM.test(key)) level.isInFrom = false;
      expectsTable = level.isInFrom && /^(FROM|JOIN|STRAIGHT_JOIN|,)$/.test(key);
    }
    cursor.position++;
  }
  return sources.filter(({ database, name }) => database ?? !isDefinedByWith(tokens, name));
}

function isAlias(token: Token | undefined): boolean {
  return token?.name !== undefined && !ENDS_FROM.test(token.key) && !CONTINUES_FROM.test(token.key);
}

function isDefinedByWith(tokens: Token[], name: string): boolean {
  return tokens.some((token, index) => {
    if (token.name !== name || !/^(WITH|RECURSIVE|,)$/.test(tokens[index - 1]?.key ?? ''))
      return false;
    const cursor = new Cursor(tokens, index + 1);
    cursor.takeNames();
    return cursor.take('AS (');
  });
}
