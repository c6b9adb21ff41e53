import type { EntityManager } from 'typeorm';
import type { Column } from '../mapping/column.js';
import type { RowKey } from '../mapping/key.js';
import type { ColumnMetadata, RelationMetadata } from '../mapping/metadata.js';
import { tableOf, type Table } from '../mapping/table.js';
import { Selection, type Found, type Projection } from './projection.js';
import { chunks, Statement, type Row } from './sql.js';

/** A many-to-many relation's table, seen from one side. */
export interface Junction {
  readonly table: Table;
  readonly near: readonly Column[];
  readonly far: readonly Column[];
}

export function junctionOf(relation: RelationMetadata): Junction {
  const table = tableOf(relation.junctionEntityMetadata!);
  const { joinColumns, inverseJoinColumns } = relation.isOwning
    ? relation
    : relation.inverseRelation!;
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
    .map((column) => `${from}.${quote(column)} = ${to}.${quote(column.referencedColumn!)}`)
    .join(' AND ');
}

export interface RelatedQuery {
  readonly relation: RelationMetadata;
  readonly parents: readonly RowKey[];
  readonly withDeleted: boolean;
  readonly lock?: boolean;
}

/**
 * Reads a relation for all the parents at once, and gives the rows by the parent's key. `selected` and `joins` call the
 * related table `t`.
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
      statement.oneOf(
        'p',
        parent.key.columns,
        some.map((key) => key.stored),
      ) + statement.visible(target, 't', { withDeleted });
    const from = `${parent.name} p${joinRelated(relation)}${joins}`;
    const rows = await statement.run(
      `SELECT ${selected}${parentKey ? `, ${parentKey.sql}` : ''} FROM ${from} WHERE ${where}${lock ? lockClause(statement, relation) : ''}`,
    );
    if (!parentKey) return byParent.set(parents[0]!.text, rows);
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
  return new Map(
    [...rows].map(([parent, list]) => [
      parent,
      inKeyOrder(list.map((row) => projection.read(row)!)),
    ]),
  );
}

/** Whether a many-to-many relation's table links the parent to these rows and no others. Counting spares reading them all again. */
export async function hasExactlyLinks(
  em: EntityManager,
  relation: RelationMetadata,
  parent: Found,
  linked: readonly Found[],
  lock: boolean,
): Promise<boolean> {
  const { table, near, far } = junctionOf(relation);
  const referenced = (columns: readonly Column[], owner: Table) =>
    owner.columnsOf(columns.map(({ metadata }) => metadata.referencedColumn!));
  const [own, others] = [
    referenced(near, tableOf(relation.entityMetadata)),
    referenced(far, tableOf(relation.inverseEntityMetadata)),
  ];
  const valuesOf = (columns: readonly Column[], { raw }: Found) =>
    columns.map(({ index }) => raw[index]);

  const statement = new Statement(em);
  const isKnown =
    linked.length > 0
      ? statement.oneOf(
          'j',
          far,
          linked.map((row) => valuesOf(others, row)),
        )
      : '1 = 0';
  const from = `${table.name} j WHERE ${statement.oneOf('j', near, [valuesOf(own, parent)])}`;
  const [counts] = await statement.run(
    `SELECT COUNT(*) AS total, COUNT(CASE WHEN ${isKnown} THEN 1 END) AS known FROM ${from}${lock ? lockClause(statement, relation) : ''}`,
  );
  return Number(counts!.total) === linked.length && Number(counts!.known) === linked.length;
}

/** Sorted here, because the server would need a temporary table for it. */
export function inKeyOrder<T extends Found>(rows: T[]): T[] {
  return rows.sort(({ key: a }, { key: b }) => {
    const part =
      a.stored.length === 1
        ? 0
        : Math.max(
            0,
            a.stored.findIndex((value, index) => value !== b.stored[index]),
          );
    const [left, right] = [a.stored[part], b.stored[part]];
    if (typeof left === 'number' && typeof right === 'number') return left - right;
    return String(left).length - String(right).length || (a.text < b.text ? -1 : 1);
  });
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
  if (!relation.isManyToMany)
    return ` JOIN ${target} t ON ${pointsAt(relation, relation.inverseRelation!.joinColumns, 't', 'p')}`;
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
