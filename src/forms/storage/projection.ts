import type { EntityMetadata } from 'typeorm';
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
  protected readonly names: readonly string[];

  constructor(
    readonly columns: readonly Column[],
    alias: string,
    prefix = alias,
  ) {
    this.names = columns.map((_, index) => `${prefix}_${index}`);
    this.sql = columns
      .map((column, index) => `${column.read(alias)} AS ${this.names[index]}`)
      .join(', ');
  }

  valuesIn(row: Row): unknown[] {
    return this.names.map((name) => row[name]);
  }
}

const projections = new WeakMap<Table, Map<string, Projection>>();

export function projectionOf(table: Table, alias: string): Projection {
  const known = projections.get(table) ?? projections.set(table, new Map()).get(table)!;
  return known.get(alias) ?? known.set(alias, new Projection(table, alias)).get(alias)!;
}

/** Reads whole entities as TypeORM does, with the SQL worked out once. */
export class Projection extends Selection {
  readonly #keyName: string;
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
    this.#keyName = this.names[this.columns.indexOf(table.key.columns[0]!)]!;
  }

  /** Nothing where an outer join found no row. */
  read(row: Row): Found | undefined {
    if (row[this.#keyName] === null) return undefined;
    const raw = new Array<unknown>(this.table.columns.length);
    for (let index = 0; index < this.columns.length; index++)
      raw[this.columns[index]!.index] = row[this.names[index]!];
    const stored = this.table.key.columns.map((column) => raw[column.index]);

    const metadata = this.#metadataOf(raw);
    const entity = metadata.create(undefined, { fromDeserializer: true }) as Holder;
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
        tableOf(metadata).column(column.metadata) !== undefined && !ofSubclass(column);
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
