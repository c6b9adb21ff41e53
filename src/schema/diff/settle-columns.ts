import { sourceOf, type Comparison, type TablePair } from '../model/comparison.js';
import type { Dialect } from '../model/dialect.js';
import { columnOf, hasDefault, type Column, type Schema, type Table } from '../model/schema.js';
import { mentions, sameWording } from '../model/sql-text.js';

/**
 * A join column that states no collation takes that of the key it points to, so parents are
 * completed first.
 */
export function completeColumns(
  wanted: Schema,
  { pairs, after }: Comparison,
  dialect: Dialect,
): void {
  const done = new Set<Column>();
  function complete(table: Table, column: Column): void {
    if (done.has(column) || !wanted.tables.has(table.name)) return;
    done.add(column);
    const key = table.foreignKeys.find(({ columns }) => columns.includes(column.name));
    const parentTable = key && after.get(key.parent);
    const parent =
      key && columnOf(parentTable, key.parentColumns[key.columns.indexOf(column.name)]);
    if (parentTable && parent && dialect.traits.indexesForeignKeys && !column.collation) {
      complete(parentTable, parent);
      // A new parent has the database's collation, which an existing table may not share.
      const collation = parent.collation ?? (table.collation && dialect.defaultCollation);
      // Left unsaid at both ends, the default also fits on a database that has another.
      const isSaid = parent.statesCollation || parentTable.statesCollation || column.charset;
      const inherits = !isSaid && !table.collation && collation === dialect.defaultCollation;
      if (!inherits && (!column.charset || column.charset === parent.charset))
        Object.assign(column, { charset: parent.charset, collation });
    }
    dialect.complete(column, sourceOf(pairs.get(table.name), column.name), table);
  }
  for (const table of wanted.tables.values())
    for (const column of table.columns) complete(table, column);
}

/** Where the database only words an expression differently, it is given the entity's wording. */
export async function settleExpressions(pair: TablePair, dialect: Dialect): Promise<void> {
  const { from, to } = pair;
  const same = async (a: string, b: string): Promise<boolean> =>
    sameWording(a, b) || dialect.sameExpression(a, b, to);
  for (const column of to.columns) {
    const old = sourceOf(pair, column.name);
    if (!old) continue;
    if (hasDefault(old) && hasDefault(column) && old.default !== column.default) {
      if (await dialect.sameDefault(old, column, to)) old.default = column.default;
    }
    if (old.check && column.check && (await same(old.check, column.check)))
      old.check = column.check;
    if (old.generated && column.generated) {
      const { expression } = column.generated;
      if (await same(old.generated.expression, expression)) old.generated.expression = expression;
    }
  }
  for (const check of to.checks) {
    const old = from.checks.find(({ name }) => name === check.name);
    if (old && (check.hashed || (await same(old.expression, check.expression))))
      old.expression = check.expression;
  }
  for (const index of to.indexes) {
    const old = from.indexes.find(({ name }) => name === index.name);
    if (old?.where && index.where && (await same(old.where, index.where))) old.where = index.where;
    for (const [position, part] of (old?.keyParts ?? []).entries()) {
      const wanted = index.keyParts?.[position]?.expression;
      if (part.expression && wanted && (await same(part.expression, wanted)))
        part.expression = wanted;
    }
  }
}

/**
 * Servers change few things about a computed column, or about the columns it reads, in place.
 * Such a column loses its link to the old one here, and so is dropped and computed again.
 */
export function separateComputedColumns(pair: TablePair, dialect: Dialect): void {
  const isStable = (old: Column): boolean => {
    const column = columnOf(pair.to, old.name);
    return (
      pair.sources.get(old.name) === old.name &&
      column?.type === old.type &&
      column.collation === old.collation
    );
  };
  const mustSeparate = (column: Column, old: Column): boolean => {
    if (!old.generated) return column.generated !== undefined;
    const { expression, stored } = old.generated;
    // A stored column keeps its values as an ordinary one, and a rebuild can copy any.
    if (!column.generated) return !stored && !dialect.traits.rebuildsTables;
    const isRedefined =
      expression !== column.generated.expression ||
      stored !== column.generated.stored ||
      old.nullable !== column.nullable;
    if (isRedefined || !isStable(old)) return true;
    return pair.from.columns.some((other) => !isStable(other) && mentions(expression, other.name));
  };
  for (let progress = true; progress;) {
    progress = false;
    for (const column of pair.to.columns) {
      const old = sourceOf(pair, column.name);
      if (old && mustSeparate(column, old)) progress = pair.sources.delete(column.name);
    }
  }
}
