import { randomUUID } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import type { Column } from '../mapping/column.js';
import type { Table } from '../mapping/table.js';
import { Problem } from '../messages.js';
import { Statement } from '../storage/sql.js';
import type { Draft } from '../validation/draft.js';
import { refusalOn } from '../validation/refusal.js';
import { entriesOn } from '../validation/unique-keys.js';
import { columnChanges } from './differences.js';
import { violationOf } from './violations.js';
import { blockersOf, type Blocker } from './write-order.js';

/**
 * Rows are written one by one, and the database checks each at once. So of rows that swap a unique
 * value, one first gets a value that nobody has. `rows` are in the order in which they will be
 * written.
 */
export async function freeSwappedValues(
  em: EntityManager,
  table: Table,
  rows: readonly Draft[],
): Promise<void> {
  const blockers = blockersOf(table, rows);
  const written = new Set<Draft>();
  for (const row of rows) {
    for (const blocker of blockers.get(row) ?? [])
      if (!written.has(blocker.holder)) await park(em, table, blocker);
    written.add(row);
  }
}

/** Does nothing where no column allows it, which leaves the database to refuse the swap. */
async function park(em: EntityManager, table: Table, { holder, key }: Blocker): Promise<void> {
  const changes = columnChanges(holder);
  for (const column of key.filter((each) => changes.has(each))) {
    const spare = await spareValue(em, table, column);
    if (spare === undefined) continue;
    const statement = new Statement(em);
    const setting = `${column.name} = ${statement.value(column, spare)}`;
    const where = statement.hasKey('', table, [holder.stored.key]);
    try {
      await statement.run(`UPDATE ${table.name} SET ${setting} WHERE ${where}`);
      return;
    } catch (error) {
      const isRefused = ['duplicate', 'reference', 'value', 'check'].includes(
        violationOf(error) ?? '',
      );
      throw isRefused
        ? refusalOn(holder, entriesOn(holder, [column]), new Problem('unique'))
        : error;
    }
  }
}

/**
 * NULL comes last, because a foreign key that cascades from the column would not follow it back.
 */
async function spareValue(em: EntityManager, table: Table, column: Column): Promise<unknown> {
  const { metadata, storageKind } = column;
  if (!metadata.referencedColumn && storageKind === 'text')
    return `~${randomUUID()}`.slice(0, Number(metadata.length) || undefined);
  if (!metadata.referencedColumn && (storageKind === 'integer' || storageKind === 'number')) {
    const sql = `SELECT MAX(${column.name}) + 1 AS spare FROM ${table.name}`;
    return (await new Statement(em).run(sql))[0]?.spare;
  }
  return metadata.isNullable ? null : undefined;
}
