import { randomUUID } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import { isMysqlFamily } from '../../orm/sql/platform.js';
import { BundleError } from '../../support/bundle-error.js';
import type { Column } from '../mapping/column.js';
import type { RowKey } from '../mapping/key.js';
import { concreteMetadata, type Holder } from '../mapping/metadata.js';
import { assign } from '../mapping/properties.js';
import type { Table } from '../mapping/table.js';
import type { Changes } from '../storage/marks.js';
import { Selection } from '../storage/projection.js';
import { Statement, type Row } from '../storage/sql.js';

/** Always an INSERT: `em.save` would overwrite a row that took the same key meanwhile. */
export async function insertRow(
  em: EntityManager,
  table: Table,
  entity: Holder,
  changes: Changes,
): Promise<void> {
  const values = new Map(
    [...changes].filter(
      ([{ metadata }]) =>
        metadata.isInsert && !metadata.asExpression && metadata.generationStrategy !== 'increment',
    ),
  );
  for (const column of table.columns) {
    const { generationStrategy, isVersion, isDiscriminator } = column.metadata;
    if (isDiscriminator)
      values.set(column, concreteMetadata(table.metadata, entity).discriminatorValue);
    else if (isVersion && !values.has(column)) values.set(column, 1);
    else if (generationStrategy === 'uuid' && (values.get(column) ?? null) === null)
      values.set(column, randomUUID());
    else continue;
    if (!column.metadata.isVirtual)
      assign(entity, column.metadata, column.fromStorage(values.get(column)));
  }

  const isMysql = isMysqlFamily(table.platform);
  const unset = table.columns.filter(
    (column) =>
      !values.has(column) &&
      column.isOwn &&
      (column.metadata.isSelect || column.metadata.isPrimary),
  );
  const filled = new Selection(unset.filter(isFilledByDatabase), table.name, 'r');
  const statement = new Statement(em);
  const columns = [...values.keys()];
  const names = columns.map(({ name }) => name).join(', ');
  const list =
    columns.length > 0 || isMysql
      ? `(${names}) VALUES (${statement.tuple(columns, [...values.values()])})`
      : 'DEFAULT VALUES';
  const returning = isMysql || !filled.sql ? '' : ` RETURNING ${filled.sql}`;
  const result = await statement.run<Row[] & { insertId: number | string }>(
    `INSERT INTO ${table.name} ${list}${returning}`,
  );

  for (const column of unset)
    if (column.metadata.isNullable && column.get(entity) === undefined)
      assign(entity, column.metadata, column.fromStorage(null));
  if (!isMysql) return take(entity, filled, returning ? result[0] : undefined);
  const counter = filled.columns.find(
    ({ metadata }) => metadata.generationStrategy === 'increment',
  );
  if (counter) {
    const { insertId } = result;
    const id = counter.metadata.type === 'bigint' ? String(insertId) : Number(insertId);
    assign(entity, counter.metadata, counter.fromStorage(id));
  }
  const others = filled.columns.filter((column) => column !== counter);
  const key = keyOfInserted(table, entity);
  if (others.length > 0) await reload(em, table, entity, key, others);
}

export interface Stamp {
  /** The version that the locked row has. */
  readonly version: unknown;
  readonly now: Date;
  /** What the row held when it was read, by the column's index. */
  readonly raw: readonly unknown[];
}

/** Writes the changes and advances the version and the update date. */
export async function updateRow(
  em: EntityManager,
  table: Table,
  entity: Holder,
  key: RowKey,
  changes: Changes,
  stamp: Stamp,
): Promise<void> {
  const { versionColumn, updateDateColumn } = table.metadata;
  const values = new Map(changes);
  const advance = (column: Column, stored: unknown) => {
    assign(entity, column.metadata, column.fromStorage(stored));
    values.set(
      column,
      stored instanceof Date && !column.metadata.transformer ? column.toStorage(stored) : stored,
    );
  };
  if (versionColumn) advance(table.column(versionColumn), nextVersion(stamp.version));
  const dateColumn = updateDateColumn && table.column(updateDateColumn);
  if (dateColumn && !values.has(dateColumn))
    advance(dateColumn, nextDate(table, dateColumn.get(entity), stamp.now));
  if (values.size === 0) return;

  const statement = new Statement(em);
  const setting = ([column, stored]: [Column, unknown]) => {
    const finer = changes.has(column) ? microsecondsOf(table, column, stored, stamp) : '';
    return `${column.name} = ${statement.value(column, stored)}${finer}`;
  };
  const settings = [...values].map(setting).join(', ');
  const where = statement.hasKey('', table, [key]);
  await statement.run(`UPDATE ${table.name} SET ${settings} WHERE ${where}`);
  const recomputed = table.columns.filter((column) => !values.has(column) && isRecomputed(column));
  if (recomputed.length > 0) await reload(em, table, entity, key, recomputed);
}

/**
 * A Date ends at milliseconds. Where those were left alone, this SQL adds the digits after them.
 */
function microsecondsOf(table: Table, column: Column, stored: unknown, { raw }: Stamp): string {
  const before = raw[column.index];
  if (!isMysqlFamily(table.platform) || (column.metadata.precision ?? 0) <= 3) return '';
  if (!(stored instanceof Date && before instanceof Date)) return '';
  if (stored.getUTCMilliseconds() !== before.getUTCMilliseconds()) return '';
  return ` + INTERVAL COALESCE(MOD(MICROSECOND(${column.name}), 1000), 0) MICROSECOND`;
}

/** Whether the column can tell apart two saves that follow each other at once. */
export function hasFineUpdateDate({ metadata: { updateDateColumn }, platform }: Table): boolean {
  return (
    updateDateColumn !== undefined &&
    (updateDateColumn.precision ?? (isMysqlFamily(platform) ? 0 : 3)) >= 3
  );
}

function nextVersion(version: unknown): string | number {
  return typeof version === 'string' ? String(BigInt(version) + 1n) : Number(version ?? 0) + 1;
}

function nextDate(table: Table, before: unknown, now: Date): Date {
  if (!hasFineUpdateDate(table)) return new Date(now.getTime() - (now.getTime() % 1000));
  const lead = before instanceof Date ? before.getTime() - now.getTime() : -1;
  return lead >= 0 && lead < 1000 ? new Date(now.getTime() + lead + 1) : now;
}

function keyOfInserted(table: Table, entity: Holder): RowKey {
  const key = table.key.of(entity);
  if (key) return key;
  throw new BundleError(
    'FORM_KEY_UNKNOWN',
    `The key of the new ${table.metadata.name} cannot be read back. ` +
      'Set it before saving, or map it as generated.',
  );
}

async function reload(
  em: EntityManager,
  table: Table,
  entity: Holder,
  key: RowKey,
  columns: readonly Column[],
): Promise<void> {
  const selection = new Selection(columns, 't');
  const statement = new Statement(em);
  const [row] = await statement.run(
    `SELECT ${selection.sql} FROM ${table.name} t WHERE ${statement.hasKey('t', table, [key])}`,
  );
  take(entity, selection, row);
}

function take(entity: Holder, selection: Selection, row: Row | undefined): void {
  if (!row) return;
  const values = selection.valuesIn(row);
  for (const [index, column] of selection.columns.entries())
    assign(entity, column.metadata, column.fromStorage(values[index]));
}

function isFilledByDatabase({ metadata }: Column): boolean {
  return (
    metadata.isGenerated ||
    metadata.default !== undefined ||
    metadata.asExpression !== undefined ||
    metadata.isCreateDate ||
    metadata.isUpdateDate
  );
}

function isRecomputed({ metadata }: Column): boolean {
  return (
    metadata.isSelect && (metadata.asExpression !== undefined || metadata.onUpdate !== undefined)
  );
}
