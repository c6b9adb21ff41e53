import type { EntityMetadata } from 'typeorm';
import { getOrCreate } from '../../support/get-or-create.js';
import { createLoadedEntity } from '../../typeorm-internals/column-values.js';
import type { Column } from '../mapping/column.js';
import type { RowKey } from '../mapping/key.js';
import type { Holder } from '../mapping/metadata.js';
import { assign } from '../mapping/properties.js';
import { tableOf, type Table } from '../mapping/table.js';
import type { Row } from './sql.js';

/** A row as read. */
export interface Found {
  readonly entity: Holder;
  readonly key: RowKey;
  /** As the driver gave them, by the column's index. */
  readonly raw: readonly unknown[];
}

/** Columns under short names, so that several tables can share a statement. */
export class Selection {
  readonly sql: string;
  protected readonly slots: readonly { column: Column; name: string }[];

  constructor(
    readonly columns: readonly Column[],
    alias: string,
    prefix = alias,
  ) {
    this.slots = columns.map((column, index) => ({ column, name: `${prefix}_${index}` }));
    this.sql = this.slots.map(({ column, name }) => `${column.read(alias)} AS ${name}`).join(', ');
  }

  valuesIn(row: Row): unknown[] {
    return this.slots.map(({ name }) => row[name]);
  }
}

const projections = new WeakMap<Table, Map<string, Projection>>();

export function projectionOf(table: Table, alias: string): Projection {
  const known = getOrCreate(projections, table, () => new Map());
  return getOrCreate(known, alias, () => new Projection(table, alias));
}

/** Reads whole entities as TypeORM does, with the SQL worked out once. */
export class Projection extends Selection {
  readonly #keyNames: readonly string[];
  readonly #assigned = new Map<EntityMetadata, Column[]>();

  /** `hidden` are `select: false` columns to read too. They are kept off the entity. */
  constructor(
    readonly table: Table,
    alias: string,
    hidden: readonly Column[] = [],
  ) {
    super(
      table.columns.filter((column) => isLoaded(column) || hidden.includes(column)),
      alias,
    );
    const keySlots = this.slots.filter(({ column }) => column.metadata.isPrimary);
    this.#keyNames = keySlots.map(({ name }) => name);
  }

  /** False where an outer join found no row. */
  isPresent(row: Row): boolean {
    return this.#keyNames.every((name) => row[name] !== null);
  }

  readIfPresent(row: Row): Found | undefined {
    return this.isPresent(row) ? this.read(row) : undefined;
  }

  read(row: Row): Found {
    const raw = new Array<unknown>(this.table.columns.length);
    for (const { column, name } of this.slots) raw[column.index] = row[name];
    const stored = this.table.key.columns.map((column) => raw[column.index]);

    const metadata = this.#metadataOf(raw);
    const entity = createLoadedEntity(metadata);
    for (const column of this.#columnsOn(metadata))
      assign(entity, column.metadata, column.fromStorage(raw[column.index]));
    return { entity, key: { text: this.table.key.textOf(stored), stored }, raw };
  }

  #metadataOf(raw: readonly unknown[]): EntityMetadata {
    const { metadata } = this.table;
    if (!metadata.discriminatorColumn) return metadata;
    const kind = raw[this.table.column(metadata.discriminatorColumn).index];
    return (
      metadata.childEntityMetadatas.find((child) => child.discriminatorValue === kind) ?? metadata
    );
  }

  #columnsOn(metadata: EntityMetadata): Column[] {
    let columns = this.#assigned.get(metadata);
    if (!columns) {
      const ofSubclass = (column: Column) =>
        metadata.childEntityMetadatas.some((child) => child.target === column.metadata.target);
      const belongs = (column: Column) =>
        tableOf(metadata).has(column.metadata) && !ofSubclass(column);
      columns = this.columns.filter(
        (column) => isLoaded(column) && !column.metadata.isVirtual && belongs(column),
      );
      this.#assigned.set(metadata, columns);
    }
    return columns;
  }
}

function isLoaded({ metadata }: Column): boolean {
  return metadata.isSelect || metadata.isPrimary;
}
