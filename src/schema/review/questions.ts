import { checksOf } from '../check/checks-of.js';
import { dropTableChecks, selectRows } from '../check/column-checks.js';
import { presentRows } from '../check/future-rows.js';
import { parseType } from '../dialects/mysql/column-type.js';
import { isZeroDate } from '../dialects/mysql/convert-times.js';
import { intermediateType } from '../dialects/mysql/convert.js';
import type { Change } from '../model/changes.js';
import { sourceOf, type Comparison, type TablePair } from '../model/comparison.js';
import type { Dialect } from '../model/dialect.js';
import type { DataCheck } from '../model/plan.js';
import type { Column, Table } from '../model/schema.js';
import { mentions } from '../model/sql-text.js';
import type { Question } from './examiner.js';
import { refusedAmong } from './refusals.js';
import type { Tables } from './tables.js';
import type { TrackedTable } from './tracked-table.js';

/** A table that has rows, in the middle of a review. */
export interface Scene {
  tables: Tables;
  table: TrackedTable;
  dialect: Dialect;
}

/** The other end of a new foreign key. It has no `pair` if it starts empty. */
export interface Parent {
  table: TrackedTable;
  pair?: TablePair;
}

const CHANGED = 'an earlier statement changes the rows';
/** Nothing else excuses a drop: values that are deleted or overwritten first are lost too. */
const COPIED = 'an earlier statement reads these values, and may have kept them elsewhere';

export function aboutDropping({ tables, table, dialect }: Scene, structure: Table): Question[] {
  const { name, columns } = structure;
  const values = columns.filter(({ autoIncrement, generated }) => !autoIncrement && !generated);
  const areCopied = values.map((each) => table.traceOf(each.name).isCopied);
  const isCopied = table.isCopied || (values.length > 0 && areCopied.every(Boolean));
  return dropTableChecks({ name, table: structure, dialect }).map((check) => ({
    check,
    effect: 'drop',
    mayBeCured: isCopied ? COPIED : undefined,
    mayBeSpoilt: table.hasInserts ? CHANGED : tables.doubt,
  }));
}

export function aboutChange(
  scene: Scene,
  pair: TablePair,
  change: Change,
  parent?: Parent,
): Question[] {
  const { tables, table, dialect } = scene;
  const pairs = new Map([[pair.to.name, pair]]);
  if (parent?.pair) pairs.set(parent.pair.to.name, parent.pair);
  const comparison: Comparison = { pairs, created: [], dropped: [], after: new Map() };
  const checks = checksOf(change, comparison, dialect);

  return [...checks, ...directConversion(change, pair, dialect)].map((check) => {
    const isWritten = [...pair.from.columns, ...pair.to.columns].some(
      ({ name }) => mentions(conditionOf(check), name) && isWrittenIn(table, pair, name),
    );
    const isChanged = isWritten || parent?.table.hasRowChanges;
    const mayBeSpoilt = isChanged || table.hasInserts ? CHANGED : tables.doubt;
    if (change.kind === 'drop-column') {
      const isCopied = table.isCopied || table.traceOf(change.column.name).isCopied;
      const mayBeCured = isCopied ? COPIED : undefined;
      return { check, effect: 'drop', mayBeCured, mayBeSpoilt };
    }
    const mayCascade = tables.hasDeletes && pair.from.foreignKeys.length > 0;
    const mayBeCured = isChanged || table.hasDeletes || mayCascade ? CHANGED : tables.doubt;
    const effect = change.kind === 'add-column' ? 'invention' : 'change';
    const refused = refusedAmong(check, change, tables.scratch.server);
    return { check, effect, mayBeCured, mayBeSpoilt, refused };
  });
}

/** A copy writes every row anew, so NO_ZERO_DATE objects to columns that do not change as well. */
export function aboutZeroDates({ tables, table, dialect }: Scene, pair: TablePair): Question[] {
  const isDate = (column?: Column): column is Column =>
    column !== undefined && !column.generated && parseType(column.type).family === 'date';
  const kept = pair.to.columns.filter(isDate).map(({ name }) => sourceOf(pair, name));
  const names = kept.filter(isDate).map(({ name }) => name);
  if (names.length === 0) return [];

  const { name, primaryKey } = pair.from;
  const where = names.map((each) => isZeroDate(dialect.quote(each))).join(' OR ');
  const check: DataCheck = {
    risk: 'blocked',
    table: name,
    problem: `${name} holds 0000-00-00 in ${names.join(' or ')}, which NO_ZERO_DATE refuses to copy`,
    sql: selectRows(presentRows(name, primaryKey.columns, dialect), where),
  };
  return [{ check, effect: 'change', mayBeCured: table.hasRowChanges ? CHANGED : tables.doubt }];
}

/** Without the list of keys, which name a row and say nothing about its fault. */
function conditionOf({ sql }: DataCheck): string {
  return sql.slice(sql.indexOf(' FROM '));
}

function isWrittenIn(table: TrackedTable, pair: TablePair, name: string): boolean {
  return table.traceOf(pair.sources.get(name) ?? name).isWritten ?? false;
}

/** The planner's checks hold for a conversion by way of text, which the server does not choose. */
function directConversion(change: Change, { from }: TablePair, dialect: Dialect): DataCheck[] {
  if (change.kind !== 'change-column' || !intermediateType(change.from, change.to)) return [];
  const { name, type } = change.from;
  const rows = presentRows(from.name, from.primaryKey.columns, dialect);
  const problem =
    `${from.name}.${name} holds values that cannot be shown to survive ` +
    `a direct change from ${type} to ${change.to.type}`;
  const sql = selectRows(rows, `${dialect.quote(name)} IS NOT NULL`);
  return [{ risk: 'destructive', table: from.name, problem, sql }];
}

/** For DROP PARTITION and TRUNCATE PARTITION. `partitions` is SQL, and empty for all of them. */
export function aboutPartitions(scene: Scene, structure: Table, partitions: string): Question[] {
  const { origin } = scene.table;
  const problem = `${structure.name} holds rows in the partitions that would be emptied`;
  const sql = `SELECT 1 AS no_key FROM ${origin}${partitions && ` PARTITION (${partitions})`}`;
  return aboutDropping(scene, structure).map((question) => ({
    ...question,
    check: { ...question.check, problem, sql },
  }));
}
