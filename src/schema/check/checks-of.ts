import type { Change, ColumnChange } from '../model/changes.js';
import type { Dialect } from '../model/dialect.js';
import { pairOf, sameColumns, type Comparison, type TablePair } from '../model/comparison.js';
import { columnOf, requireColumn, sameStorage, type Column } from '../model/schema.js';
import type { DataCheck } from '../model/plan.js';
import {
  addColumnChecks,
  changeColumnChecks,
  computedColumnChecks,
  dropColumnChecks,
  dropTableChecks,
  engineChecks,
} from './column-checks.js';
import {
  inputsOf,
  keyPartChecks,
  orphanChecks,
  uniqueChecks,
  violationChecks,
  type UniqueKey,
} from './constraint-checks.js';
import { isRevalued } from './future-rows.js';

/** What must hold of the rows, as they are before the plan, for a change to be safe. */
export function checksOf(change: Change, comparison: Comparison, dialect: Dialect): DataCheck[] {
  if (change.kind === 'drop-table')
    return dropTableChecks({ name: change.table, table: change.definition, dialect });
  const pair = comparison.pairs.get(change.table);
  if (!pair) return [];
  const subject = { name: pair.origin, table: pair.from, dialect };
  switch (change.kind) {
    case 'drop-column': {
      const { generated, name } = change.column;
      const isDerived =
        change.temporary || (generated?.stored === false && !columnOf(pair.to, name));
      return dropColumnChecks(subject, change.column, isDerived);
    }
    case 'add-column': {
      const { column } = change;
      if (!column.generated) return addColumnChecks(subject, column);
      return computedColumnChecks(pair, column, column.generated.expression, dialect);
    }
    case 'change-column': {
      const old = formerColumn(pair, change);
      const linked =
        !sameStorage(old, change.to) && isLinked(pair, old.name, change.to.name, comparison);
      const keys = keptUniqueKeys(pair, change, dialect).flatMap((key) =>
        uniqueChecks(pair, key, dialect),
      );
      const { check: expression } = change.to;
      const hasNewCheck = expression !== change.from.check || !sameStorage(old, change.to);
      const rules = expression && hasNewCheck ? violationChecks(pair, { expression }, dialect) : [];
      return [...changeColumnChecks(subject, old, change.to, linked), ...keys, ...rules];
    }
    case 'change-table':
      return engineChecks(subject, change.to.engine);
    case 'change-primary-key':
      return uniqueChecks(pair, change.to, dialect);
    case 'add-index':
      return [
        ...keyPartChecks(pair, change.index, dialect),
        ...(change.index.unique ? uniqueChecks(pair, change.index, dialect) : []),
      ];
    case 'add-foreign-key':
      return orphanChecks(pair, change.key, comparison.pairs.get(change.key.parent), dialect);
    case 'add-check':
      return violationChecks(pair, change.check, dialect);
    default:
      return [];
  }
}

/** MySQL: a copy computes the table's virtual columns, which some rows may never have had done. */
export function checksOfCopying(
  table: string,
  { pairs }: Comparison,
  dialect: Dialect,
): DataCheck[] {
  const pair = pairs.get(table);
  if (!pair) return [];
  return pair.to.columns.flatMap((column) =>
    column.generated?.stored === false && pair.sources.has(column.name)
      ? computedColumnChecks(pair, column, column.generated.expression, dialect)
      : [],
  );
}

/** The same pairs seen from the other side, for checking the rows before a plan is undone. */
export function mirror({ pairs, created, dropped }: Comparison): Comparison {
  const mirrored = new Map<string, TablePair>();
  for (const [name, { from, to, sources, managed }] of pairs) {
    mirrored.set(name, {
      origin: name,
      from: to,
      to: from,
      managed,
      sources: new Map([...sources].map(([a, b]) => [b, a])),
    });
  }
  const after = [...[...mirrored.values()].map(({ to }) => to), ...dropped];
  return {
    pairs: mirrored,
    created: dropped,
    dropped: created,
    after: new Map(after.map((table) => [table.name, table])),
  };
}

/**
 * An undone change of column runs under the new name, while its checks pair it with the old one.
 */
export function checksOfUndoing(
  change: Change,
  comparison: Comparison,
  mirrored: Comparison,
  dialect: Dialect,
): DataCheck[] {
  if (change.kind !== 'change-column') return checksOf(change, mirrored, dialect);
  const to = formerColumn(pairOf(comparison, change.table), change);
  return checksOf({ ...change, to }, mirrored, dialect);
}

/**
 * The unique keys that stay in place while this column's values change. The first such column of a
 * key answers for it.
 */
function keptUniqueKeys(
  pair: TablePair,
  { to: column }: ColumnChange,
  dialect: Dialect,
): UniqueKey[] {
  const { from, to } = pair;
  const indexes = to.indexes.filter(
    (index) =>
      index.unique &&
      from.indexes.some((old) => old.unique && sameColumns(pair, old.columns, index.columns)),
  );
  const primary = sameColumns(pair, from.primaryKey.columns, to.primaryKey.columns)
    ? [to.primaryKey]
    : [];
  return [...primary, ...indexes].filter(
    (key) => inputsOf(pair, key).find((name) => isRevalued(pair, name, dialect)) === column.name,
  );
}

function isLinked(pair: TablePair, old: string, name: string, { after }: Comparison): boolean {
  if (pair.from.foreignKeys.some(({ columns }) => columns.includes(old))) return true;
  return [...after.values()].some(({ foreignKeys }) =>
    foreignKeys.some(
      ({ parent, parentColumns }) =>
        parent === pair.to.name && parentColumns.some((other) => other === name || other === old),
    ),
  );
}

/** The column that a change starts from, under the name it has before the plan. */
function formerColumn(pair: TablePair, change: ColumnChange): Column {
  return requireColumn(pair.from, pair.sources.get(change.to.name));
}
