import type { EntityMetadata } from 'typeorm';
import { platformOf, type Platform } from '../../orm/sql/platform.js';
import { getOrCreate } from '../../support/get-or-create.js';
import { definitionError } from '../errors.js';
import { Column } from './column.js';
import { KeyCodec } from './key.js';
import type { ColumnMetadata } from './metadata.js';

const tables = new WeakMap<EntityMetadata, Table>();

export function tableOf(metadata: EntityMetadata): Table {
  return getOrCreate(tables, metadata, () => new Table(metadata));
}

const uniqueKeys = new WeakMap<Table, Column[][]>();

/** Each set of columns that the mapping declares unique, the primary key included. */
export function uniqueKeysOf(table: Table): Column[][] {
  return getOrCreate(uniqueKeys, table, () => {
    const { uniques, indices, primaryColumns } = table.metadata;
    const uniqueIndices = indices.filter((index) => index.isUnique && !index.where);
    const declared = [...uniques, ...uniqueIndices, { columns: primaryColumns }];
    const keys = declared.map(({ columns }) => table.columnsOf(columns));
    const byNames = new Map(keys.map((key) => [key.map(({ name }) => name).join(), key]));
    return [...byNames.values()].filter((key) => key.length > 0);
  });
}

/** What is worked out once from an entity's mapping. */
export class Table {
  /** Quoted for SQL. */
  readonly name: string;
  readonly platform: Platform;
  readonly columns: readonly Column[];
  readonly key: KeyCodec;
  readonly #byName: Map<string, Column>;

  constructor(readonly metadata: EntityMetadata) {
    const { driver } = metadata.dataSource;
    this.name = metadata.tablePath
      .split('.')
      .map((part) => driver.escape(part))
      .join('.');
    this.platform = platformOf(metadata.dataSource);
    this.columns = metadata.columns.map(
      (column, index) => new Column(column, index, driver, this.platform),
    );
    this.#byName = new Map(this.columns.map((column) => [column.metadata.databaseName, column]));
    this.key = new KeyCodec(this.columnsOf(metadata.primaryColumns), this.platform);
  }

  /** By name, because subclasses that share a table do not always share their columns' metadata. */
  column(metadata: ColumnMetadata): Column {
    const column = this.#byName.get(metadata.databaseName);
    if (column) return column;
    throw definitionError(`${this.metadata.name}.${metadata.propertyPath}`, 'it has no column.');
  }

  has(metadata: ColumnMetadata): boolean {
    return this.#byName.has(metadata.databaseName);
  }

  columnsOf(list: readonly ColumnMetadata[]): Column[] {
    return list.map((metadata) => this.column(metadata));
  }

  /** A new entity, built by its constructor. */
  create(): Record<string, unknown> {
    return this.metadata.create() as Record<string, unknown>;
  }
}
