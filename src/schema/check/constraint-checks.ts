import type { Dialect } from '../model/dialect.js';
import type { TablePair } from '../model/comparison.js';
import {
  columnOf,
  requireColumn,
  type Check,
  type ForeignKey,
  type Index,
} from '../model/schema.js';
import type { DataCheck } from '../model/plan.js';
import { selectRows } from './column-checks.js';
import { columnsIn, futureRows, isRevalued } from './future-rows.js';
import { words } from '../model/sql-text.js';

export type UniqueKey = Pick<Index, 'columns' | 'where' | 'prefixes'>;

export function uniqueChecks(pair: TablePair, key: UniqueKey, dialect: Dialect): DataCheck[] {
  const { columns, where } = key;
  const isNumbered = columns.some(
    (name) => !pair.sources.has(name) && columnOf(pair.to, name)?.autoIncrement,
  );
  if (columns.length === 0 || isNumbered || hasNullColumn(pair, columns)) return [];
  if (isAlreadyUnique(pair, key, dialect)) return [];

  const rows = futureRows(pair, [...columns, ...columnsIn(pair, where ?? '')], dialect);
  const { groups, matches } = distinctValues(pair, key, columns, dialect);
  const sql = words(
    `SELECT ${rows.keys} FROM ${rows.from} AS t`,
    `JOIN (${groups} HAVING COUNT(*) > 1) AS g ON ${matches}`,
    where && `WHERE ${where}`,
  );
  return blocking(pair, `would have duplicates in (${columns.join(', ')})`, sql);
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
      key.columns,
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
  joined: string[],
  dialect: Dialect,
): Record<'groups' | 'matches' | 'joinKey', string> {
  const { quote } = dialect;
  const indexed = (name: string, position: number): string =>
    key.prefixes?.[position] ? `LEFT(${quote(name)}, ${key.prefixes[position]})` : quote(name);
  const values = key.columns.map(indexed);
  const selected: string[] = [];
  const conditions: string[] = [];
  let joinKey = '';
  for (const [position, name] of joined.entries()) {
    const column = requireColumn(pair.to, key.columns[position]);
    const [value, other] = [indexed(column.name, position), indexed(name, position)];
    const alias = quote(`value:${position + 1}`);
    const length = dialect.joinablePrefix?.(column);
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
  const { from } = futureRows(pair, [...key.columns, ...columnsIn(pair, key.where ?? '')], dialect);
  const rows = selectRows({ from, keys: selected.join(', ') }, key.where);
  const groups = `${rows} GROUP BY ${values.join(', ')}`;
  return { groups, matches: conditions.join(' AND '), joinKey };
}

export function violationChecks(pair: TablePair, check: Check, dialect: Dialect): DataCheck[] {
  // PostgreSQL tests an exclusion as it adds it, inside the plan's transaction.
  if (check.exclusion) return [];
  const sql = selectRows(
    futureRows(pair, columnsIn(pair, check.expression), dialect),
    `NOT (${check.expression})`,
  );
  return blocking(pair, `has rows that break the check ${check.expression}`, sql);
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
  const steady = key.columns
    .filter((name) => !isRevalued(pair, name, dialect))
    .map((name) => pair.sources.get(name));
  const existing = [
    pair.from.primaryKey,
    ...pair.from.indexes.filter(
      (index) => index.unique && (!index.where || index.where === key.where),
    ),
  ];
  return existing.some(
    ({ columns }) => columns.length > 0 && columns.every((name) => steady.includes(name)),
  );
}
