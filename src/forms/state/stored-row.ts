import type { EntityManager } from 'typeorm';
import { getOrCreate } from '../../support/get-or-create.js';
import type { NestedField, RelationField, Shape, ValueField } from '../definition/shape.js';
import type { RowKey } from '../mapping/key.js';
import { assign } from '../mapping/properties.js';
import { hasExtras, loadEager } from '../storage/loaded.js';
import { marksOf, type Marks } from '../storage/marks.js';
import { Projection, projectionOf, type Found } from '../storage/projection.js';
import { pointsAt, queryRelated, readEach, readRelated } from '../storage/related.js';
import type { Row } from '../storage/sql.js';

/** What the database held for a form, or for one of its nested rows. */
export interface StoredRow extends Found {
  readonly shape: Shape;
  readonly values: Map<ValueField, unknown>;
  /** Stored rows themselves where the field is a nested one. */
  readonly related: Map<RelationField, readonly Found[]>;
  marks: Marks;
}

/** None for a row that is not stored yet. */
export function relatedRows(row: StoredRow | undefined, field: RelationField): readonly Found[] {
  return row?.related.get(field) ?? [];
}

export function relatedKeys(row: StoredRow, field: RelationField): string[] {
  return relatedRows(row, field).map(({ key }) => key.text);
}

export function childrenOf(row: StoredRow | undefined, field: NestedField): readonly StoredRow[] {
  return relatedRows(row, field) as readonly StoredRow[];
}

/** Reads the relations that the rows do not have yet, with one statement for each. */
export async function readRelations(
  em: EntityManager,
  shape: Shape,
  rows: readonly StoredRow[],
  lock: boolean,
): Promise<void> {
  if (rows.length === 0) return;
  for (const field of shape.relations) {
    if (!rows.every((row) => row.related.has(field))) {
      const parents = rows.map((row) => row.key);
      const related = await readField(em, field, parents, lock);
      for (const row of rows) attach(row, field, related.get(row.key.text) ?? []);
    }
    if (field.kind === 'nested') {
      const children = rows.flatMap((row) => childrenOf(row, field));
      await readRelations(em, field.shape, children, lock);
    } else if (hasExtras(field.target.metadata)) {
      const chosen = rows.flatMap((row) => relatedRows(row, field));
      await loadEager(em, field.target.metadata, chosen);
    }
  }
  if (hasExtras(shape.table.metadata)) await loadEager(em, shape.table.metadata, rows);
}

export function attach(row: StoredRow, field: RelationField, related: readonly Found[]): void {
  const { relation } = field;
  const entities = related.map(({ entity }) => entity);
  row.related.set(field, related);
  if (field.many) assign(row.entity, relation, entities);
  else if (entities[0] || !relation.isWithJoinColumn)
    assign(row.entity, relation, entities[0] ?? null);
}

async function readField(
  em: EntityManager,
  field: RelationField,
  parents: RowKey[],
  lock: boolean,
): Promise<Map<string, Found[]>> {
  const query = { relation: field.relation, parents, withDeleted: includesDeleted(field), lock };
  if (field.kind === 'choice') return readRelated(em, query, projectionOf(field.target, 't'));
  const reader = readerOf(field.shape);
  const rows = await queryRelated(em, query, reader.selected, reader.joins);
  return readEach(rows, reader.read);
}

/**
 * A soft-deleted choice or only child is still the current value; a soft-deleted row of a
 * collection is gone.
 */
export function includesDeleted(field: RelationField): boolean {
  return field.kind === 'choice' || !field.many;
}

/** Whether the field is read with its row. */
function isJoined(field: RelationField): boolean {
  return field.kind === 'choice' && field.relation.isWithJoinColumn;
}

/** After the listeners have run, since they may decode what is stored. */
export function recordValues(row: StoredRow): void {
  row.marks = marksOf(row.shape.table, row.entity);
  for (const field of row.shape.leaves) {
    if (field.kind === 'nested') childrenOf(row, field).forEach(recordValues);
    if (field.kind !== 'value' || !field.column) continue;
    const { column } = field;
    row.values.set(
      field,
      column.metadata.isSelect ? column.get(row.entity) : column.fromStorage(row.raw[column.index]),
    );
  }
}

interface Reader {
  readonly selected: string;
  readonly joins: string;
  /** How many columns are selected. */
  readonly width: number;
  readonly isPresent: (row: Row) => boolean;
  readonly read: (row: Row) => StoredRow;
}

const readers = new WeakMap<Shape, Reader>();

export function readerOf(shape: Shape): Reader {
  return getOrCreate(readers, shape, () => createReader(shape));
}

function createReader(shape: Shape): Reader {
  const own = new Projection(shape.table, 't', shape.guarded);
  const joined = shape.relations.filter(isJoined).map((field, index) => ({
    field,
    foreignKey: shape.table.columnsOf(field.relation.joinColumns),
    alias: `c${index}`,
    projection: projectionOf(field.target, `c${index}`),
  }));
  const all = [own, ...joined.map(({ projection }) => projection)];
  return {
    selected: all.map(({ sql }) => sql).join(', '),
    width: all.reduce((sum, { columns }) => sum + columns.length, 0),
    isPresent: (row) => own.isPresent(row),
    joins: joined.map(({ field, alias }) => joinChoice(field, alias)).join(''),
    read(result) {
      const { entity, key, raw } = own.read(result);
      const row: StoredRow = {
        entity,
        key,
        raw,
        shape,
        values: new Map(),
        related: new Map(),
        marks: new Map(),
      };
      for (const { field, foreignKey, projection } of joined) {
        const found = projection.readIfPresent(result);
        row.related.set(field, found ? [found] : []);
        // A key that points nowhere is left unloaded: null would make `em.save` erase it.
        if (found || foreignKey.some((column) => raw[column.index] === null))
          assign(entity, field.relation, found?.entity ?? null);
      }
      return row;
    },
  };
}

function joinChoice({ target, relation }: RelationField, alias: string): string {
  const condition = pointsAt(relation, relation.joinColumns, 't', alias);
  return ` LEFT JOIN ${target.name} ${alias} ON ${condition}`;
}
