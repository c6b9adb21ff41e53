import type { EntityManager } from 'typeorm';
import type { Column } from '../mapping/column.js';
import type { RowKey } from '../mapping/key.js';
import {
  inverseOf,
  referencedBy,
  withoutOwner,
  type ColumnMetadata,
  type RelationMetadata,
} from '../mapping/metadata.js';
import { tableOf, type Table } from '../mapping/table.js';
import { referencedColumnOf } from './marks.js';
import { Selection, type Found, type Projection } from './projection.js';
import { chunks, Statement, type Row } from './sql.js';

/** A many-to-many relation's table, seen from one side. */
export interface Junction {
  readonly table: Table;
  readonly near: readonly Column[];
  readonly far: readonly Column[];
}

export function junctionOf(relation: RelationMetadata): Junction {
  const owner = relation.isOwning ? relation : inverseOf(relation);
  const { junctionEntityMetadata, joinColumns, inverseJoinColumns } = owner;
  if (!junctionEntityMetadata) throw withoutOwner(relation);
  const table = tableOf(junctionEntityMetadata);
  const [near, far] = relation.isOwning
    ? [joinColumns, inverseJoinColumns]
    : [inverseJoinColumns, joinColumns];
  return { table, near: table.columnsOf(near), far: table.columnsOf(far) };
}

/** The condition that the foreign key in `from` points at the row in `to`. */
export function pointsAt(
  relation: RelationMetadata,
  foreignKey: readonly ColumnMetadata[],
  from: string,
  to: string,
): string {
  const quote = (column: ColumnMetadata) =>
    relation.entityMetadata.dataSource.driver.escape(column.databaseName);
  return foreignKey
    .map((column) => `${from}.${quote(column)} = ${to}.${quote(referencedBy(column))}`)
    .join(' AND ');
}

export interface RelatedQuery {
  readonly relation: RelationMetadata;
  readonly parents: readonly RowKey[];
  readonly withDeleted: boolean;
  readonly lock?: boolean;
}

/**
 * Reads a relation for all the parents at once, and gives the rows by the parent's key. `selected`
 * and `joins` call the related table `t`.
 */
export async function queryRelated(
  em: EntityManager,
  query: RelatedQuery,
  selected: string,
  joins = '',
): Promise<Map<string, Row[]>> {
  const { relation, parents, withDeleted, lock } = query;
  const parent = tableOf(relation.entityMetadata);
  const target = tableOf(relation.inverseEntityMetadata);
  const parentKey = parents.length > 1 ? new Selection(parent.key.columns, 'p') : undefined;
  const byParent = new Map(parents.map((key): [string, Row[]] => [key.text, []]));

  for (const some of chunks(parents)) {
    const statement = new Statement(em);
    const where =
      statement.hasKey('p', parent, some) + statement.visible(target, 't', { withDeleted });
    const from = `${parent.name} p${joinRelated(relation)}${joins}`;
    const columns = parentKey ? `${selected}, ${parentKey.sql}` : selected;
    const locking = lock ? lockClause(statement, relation) : '';
    const rows = await statement.run(`SELECT ${columns} FROM ${from} WHERE ${where}${locking}`);
    if (!parentKey) return new Map(some.map((key) => [key.text, rows]));
    for (const row of rows) byParent.get(parent.key.textOf(parentKey.valuesIn(row)))?.push(row);
  }
  return byParent;
}

export async function readRelated(
  em: EntityManager,
  query: RelatedQuery,
  projection: Projection,
): Promise<Map<string, Found[]>> {
  const rows = await queryRelated(em, query, projection.sql);
  return readEach(rows, (row) => projection.read(row));
}

/** Reads each parent's rows, and puts them in the order of their keys. */
export function readEach(
  byParent: ReadonlyMap<string, readonly Row[]>,
  read: (row: Row) => Found,
): Map<string, Found[]> {
  return new Map([...byParent].map(([parent, rows]) => [parent, rows.map(read).sort(byKey)]));
}

/**
 * Whether a many-to-many relation's table links the parent to these rows and no others. Counting
 * spares reading them all again.
 */
export async function hasExactlyLinks(
  em: EntityManager,
  relation: RelationMetadata,
  parent: Found,
  linked: readonly Found[],
  lock: boolean,
): Promise<boolean> {
  const { table, near, far } = junctionOf(relation);
  const statement = new Statement(em);
  const known = linked.map((row) => referencedIn(row, far));
  const isKnown = known.length > 0 ? statement.oneOf('j', far, known) : '1 = 0';
  const ofParent = statement.oneOf('j', near, [referencedIn(parent, near)]);
  const [counts] = await statement.run(
    `SELECT COUNT(*) AS total, COUNT(CASE WHEN ${isKnown} THEN 1 END) AS known ` +
      `FROM ${table.name} j WHERE ${ofParent}${lock ? lockClause(statement, relation) : ''}`,
  );
  return Number(counts?.total) === linked.length && Number(counts?.known) === linked.length;
}

/** What a foreign key holds that points at `row`. */
export function referencedIn({ raw }: Found, foreignKey: readonly Column[]): unknown[] {
  return foreignKey.map(({ metadata }) => raw[referencedColumnOf(metadata).index]);
}

/** Sorted here, because the server would need a temporary table for it. */
function byKey({ key: a }: Found, { key: b }: Found): number {
  const firstDifference = a.stored.findIndex((value, index) => value !== b.stored[index]);
  const part = Math.max(0, firstDifference);
  const left = a.stored[part];
  const right = b.stored[part];
  if (typeof left === 'number' && typeof right === 'number') return left - right;
  return String(left).length - String(right).length || (a.text < b.text ? -1 : 1);
}

function lockClause(statement: Statement, relation: RelationMetadata): string {
  if (!relation.isManyToMany || statement.forUpdate === '') return statement.forUpdate;
  // A shared lock, so that forms which link to the same rows do not wait for each other.
  return ' LOCK IN SHARE MODE';
}

function joinRelated(relation: RelationMetadata): string {
  const target = tableOf(relation.inverseEntityMetadata).name;
  if (relation.isWithJoinColumn)
    return ` JOIN ${target} t ON ${pointsAt(relation, relation.joinColumns, 'p', 't')}`;
  if (!relation.isManyToMany) {
    const { joinColumns } = inverseOf(relation);
    return ` JOIN ${target} t ON ${pointsAt(relation, joinColumns, 't', 'p')}`;
  }
  const { table, near, far } = junctionOf(relation);
  const on = (columns: readonly Column[], to: string) =>
    pointsAt(
      relation,
      columns.map((column) => column.metadata),
      'j',
      to,
    );
  return ` JOIN ${table.name} j ON ${on(near, 'p')} JOIN ${target} t ON ${on(far, 't')}`;
}
