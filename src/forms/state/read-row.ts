import type { EntityManager } from 'typeorm';
import { isMysqlFamily } from '../../orm/sql/platform.js';
import { getOrCreate } from '../../support/get-or-create.js';
import type { RelationField, Shape } from '../definition/shape.js';
import type { RowKey } from '../mapping/key.js';
import { announceLoaded, isLoadHeard } from '../storage/loaded.js';
import { noRowsIfIncomparable } from '../storage/lookup.js';
import { projectionOf, type Found } from '../storage/projection.js';
import { byKey, joinRelated } from '../storage/related.js';
import { Statement, turns } from '../storage/sql.js';
import {
  attach,
  readerOf,
  readRelations,
  recordValues,
  relatedRows,
  type StoredRow,
} from './stored-row.js';

/** Beyond this many, the NULLs beside a list cost more than a statement of its own. */
const MOST_NULLS = 4000;

/** How long each field's list was when it was last read. */
const lastLengths = new WeakMap<RelationField, number>();
const listJoins = new WeakMap<RelationField, string>();

/**
 * Reads a row and all that the form shows of it. Its foreign keys' choices and one list of links
 * come in the same statement, and each other relation takes one more.
 */
export async function readStored(
  em: EntityManager,
  shape: Shape,
  key: RowKey,
  lock = false,
): Promise<StoredRow | undefined> {
  const list = shape.relations.find((field) => field.kind === 'choice' && field.many);
  const isShort = list && (lastLengths.get(list) ?? 0) * readerOf(shape).width <= MOST_NULLS;
  const reading =
    isShort && !lock ? readWithList(em, shape, key, list) : readAlone(em, shape, key, lock);
  const [row] = await reading.catch(noRowsIfIncomparable);
  if (!row) return undefined;

  await readRelations(em, shape, [row], lock);
  if (list) lastLengths.set(list, relatedRows(row, list).length);
  if (isLoadHeard(em)) await announceLoaded(em, shape.table.metadata, [row]);
  recordValues(row);
  return row;
}

/** Locks the row, and reads it as it is now, whatever the transaction has seen before. */
export async function readLocked(
  em: EntityManager,
  shape: Shape,
  key: RowKey,
): Promise<StoredRow | undefined> {
  const { table } = shape;
  const statement = new Statement(em);
  const where = statement.hasKey('t', table, [key]);
  await statement.run(`SELECT 1 FROM ${table.name} t WHERE ${where}${statement.forUpdate}`);
  return readStored(em, shape, key, isMysqlFamily(table.platform));
}

async function readAlone(
  em: EntityManager,
  shape: Shape,
  key: RowKey,
  lock: boolean,
): Promise<StoredRow[]> {
  const { table } = shape;
  const { selected, joins, read } = readerOf(shape);
  const statement = new Statement(em);
  const where = statement.hasKey('t', table, [key]) + statement.visible(table, 't');
  const locking = lock ? ' LOCK IN SHARE MODE' : '';
  const rows = await statement.run(
    `SELECT ${selected} FROM ${table.name} t${joins} WHERE ${where}${locking}`,
  );
  return rows.map(read);
}

/** The row and the list take turns, so that the row's columns are not sent again with each link. */
async function readWithList(
  em: EntityManager,
  shape: Shape,
  key: RowKey,
  list: RelationField,
): Promise<StoredRow[]> {
  const { table } = shape;
  const { selected, joins, read, isPresent } = readerOf(shape);
  const linked = projectionOf(list.target, 'l');
  const statement = new Statement(em);
  const inTurn = (turn: number, alias: string) =>
    ` LEFT JOIN ${table.name} ${alias} ON turn.n = ${turn} AND ` +
    statement.hasKey(alias, table, [key]) +
    statement.visible(table, alias);
  const ofRow = inTurn(0, 't') + joins;
  const ofList =
    inTurn(1, 'p') +
    getOrCreate(listJoins, list, () => joinRelated(list.relation, 'l', 'LEFT JOIN')) +
    statement.visible(list.target, 'l', { withDeleted: true });
  const from = turns(2) + ofRow + ofList;
  const rows = await statement.run(`SELECT ${selected}, ${linked.sql} FROM ${from}`);

  const own = rows.find(isPresent);
  if (!own) return [];
  const row = read(own);
  const links: Found[] = [];
  for (const each of rows) if (linked.isPresent(each)) links.push(linked.read(each));
  attach(row, list, links.sort(byKey));
  return [row];
}
