import type { Dialect } from '../model/dialect.js';
import type { TablePair } from '../model/comparison.js';
import {
  columnOf,
  keyPartsOf,
  type KeyPart,
  type Check,
  type ForeignKey,
  type Index,
} from '../model/schema.js';
import { BREAKS_CHECK, type DataCheck } from '../model/plan.js';
import { selectRows } from './column-checks.js';
import { columnsIn, futureRows, isRevalued } from './future-rows.js';
import { words } from '../model/sql-text.js';

export type UniqueKey = Pick<Index, 'columns' | 'where' | 'keyParts'>;

/** No query can select the values of a multi-valued index. */
const MULTI_VALUED = /\sarray\s*\)/i;

export function uniqueChecks(pair: TablePair, key: UniqueKey, dialect: Dialect): DataCheck[] {
  const { columns, where } = key;
  const parts = keyPartsOf(key);
  const isNumbered = columns.some(
    (name) => !pair.sources.has(name) && columnOf(pair.to, name)?.autoIncrement,
  );
  if (parts.length === 0 || isNumbered || hasNullColumn(pair, columns)) return [];
  if (parts.some(({ expression }) => expression && MULTI_VALUED.test(expression))) return [];
  if (isAlreadyUnique(pair, key, dialect)) return [];

  const rows = futureRows(pair, inputsOf(pair, key), dialect);
  const { groups, matches } = distinctValues(pair, key, parts, dialect);
  const sql = words(
    `SELECT ${rows.keys} FROM ${rows.from} AS t`,
    `JOIN (${groups} HAVING COUNT(*) > 1) AS g ON ${matches}`,
    where && `WHERE ${where}`,
  );
  const list = parts.map(({ column, expression }) => column ?? expression).join(', ');
  return blocking(pair, `would have duplicates in (${list})`, sql);
}

/** The expressions of a new index are computed for every row. */
export function keyPartChecks(pair: TablePair, key: UniqueKey, dialect: Dialect): DataCheck[] {
  return keyPartsOf(key).flatMap(({ expression }) => {
    if (expression === undefined || MULTI_VALUED.test(expression)) return [];
    const rows = futureRows(pair, columnsIn(pair, expression), dialect);
    const faults = dialect.uncomputable?.(`(${expression})`) ?? [];
    return faults.flatMap(({ problem, where }) =>
      blocking(pair, `(${expression}) ${problem}`, selectRows(rows, where)),
    );
  });
}

/** The columns that a key reads. */
export function inputsOf(pair: TablePair, key: UniqueKey): string[] {
  const inParts = keyPartsOf(key).flatMap(
    ({ column, expression }) => column ?? columnsIn(pair, expression),
  );
  return [...inParts, ...columnsIn(pair, key.where ?? '')];
}

/** `parent` is absent when the table pointed to is new, and so empty. */
export function orphanChecks(
  pair: TablePair,
  key: ForeignKey,
  parent: TablePair | undefined,
  dialect: Dialect,
): DataCheck[] {
  if (hasNullColumn(pair, key.columns)) return [];
  const rows = futureRows(pair, key.columns, dialect);
  const conditions = key.columns.map((name) => `${dialect.quote(name)} IS NOT NULL`);
  let from = `${rows.from} AS t`;
  if (parent) {
    const { groups, matches, joinKey } = distinctValues(
      parent,
      { columns: key.parentColumns },
      keyPartsOf(key),
      dialect,
    );
    from += ` LEFT JOIN (${groups}) AS g ON ${matches}`;
    conditions.push(`${joinKey} IS NULL`);
  }
  const problem = `(${key.columns.join(', ')}) points to rows that ${key.parent} does not have`;
  return blocking(
    pair,
    problem,
    `SELECT ${rows.keys} FROM ${from} WHERE ${conditions.join(' AND ')}`,
  );
}

function blocking({ origin }: TablePair, problem: string, sql: string): DataCheck[] {
  return [{ risk: 'blocked', table: origin, problem: `${origin} ${problem}`, sql }];
}

/**
 * The values that a key will have, and the condition that joins the columns `joined` to them.
 * Converted values have no index, but servers make one for a grouped subquery. IN or EXISTS would
 * read the table once for every row.
 */
function distinctValues(
  pair: TablePair,
  key: UniqueKey,
  joined: KeyPart[],
  dialect: Dialect,
): Record<'groups' | 'matches' | 'joinKey', string> {
  const { quote } = dialect;
  const valueOf = ({ column, expression, length }: KeyPart): string => {
    if (column === undefined) return `(${expression})`;
    return length ? `LEFT(${quote(column)}, ${length})` : quote(column);
  };
  const parts = keyPartsOf(key);
  const values = parts.map(valueOf);
  const others = joined.map(valueOf);
  const selected: string[] = [];
  const conditions: string[] = [];
  let joinKey = '';
  for (const [position, part] of parts.entries()) {
    const [value, other] = [valueOf(part), others[position]];
    const alias = quote(`value:${position + 1}`);
    const column = columnOf(pair.to, part.column);
    const length = column && dialect.joinablePrefix?.(column);
    const start = quote(`start:${position + 1}`);
    joinKey = length ? start : alias;
    selected.push(
      `${value} AS ${alias}`,
      ...(length ? [`MIN(LEFT(${value}, ${length})) AS ${start}`] : []),
    );
    conditions.push(
      length
        ? `${start} = LEFT(${other}, ${length}) AND STRCMP(${alias}, ${other}) = 0`
        : `${alias} = ${other}`,
    );
  }
  const { from } = futureRows(pair, inputsOf(pair, key), dialect);
  const rows = selectRows({ from, keys: selected.join(', ') }, key.where);
  const groups = `${rows} GROUP BY ${values.join(', ')}`;
  return { groups, matches: conditions.join(' AND '), joinKey };
}

export function violationChecks(
  pair: TablePair,
  check: Omit<Check, 'name'>,
  dialect: Dialect,
): DataCheck[] {
  // PostgreSQL tests an exclusion as it adds it, inside the plan's transaction.
  if (check.exclusion || check.enforced === false) return [];
  const sql = selectRows(
    futureRows(pair, columnsIn(pair, check.expression), dialect),
    `NOT (${check.expression})`,
  );
  return blocking(pair, `${BREAKS_CHECK} ${check.expression}`, sql);
}

/** A new column that is NULL in every row breaks no key. */
function hasNullColumn(pair: TablePair, names: string[]): boolean {
  return names.some((name) => {
    const column = columnOf(pair.to, name);
    return (
      !pair.sources.has(name) &&
      column?.nullable &&
      column.default === undefined &&
      !column.generated
    );
  });
}

/**
 * Whether an existing key on some of these columns, whose values stay as they are, rules duplicates
 * out.
 */
function isAlreadyUnique(pair: TablePair, key: UniqueKey, dialect: Dialect): boolean {
  const steady = keyPartsOf(key).filter(
    ({ column }) => column && !isRevalued(pair, column, dialect),
  );
  const isCovered = (old: KeyPart): boolean =>
    steady.some(
      ({ column, length = Infinity }) =>
        column && pair.sources.get(column) === old.column && length >= (old.length ?? Infinity),
    );
  const existing = pair.from.indexes.filter(
    (index) => index.unique && (!index.where || index.where === key.where),
  );
  return [pair.from.primaryKey, ...existing].some(
    (old) => old.columns.length > 0 && keyPartsOf(old).every(isCovered),
  );
}
