import type { DataSource, EntityMetadata } from 'typeorm';
import { mysqlStatementsOf, type MysqlStatements } from '../../../orm/mapping/mysql-decorators.js';
import type {
  MysqlColumnOptions,
  MysqlTableOptions,
  MysqlViewOptions,
} from '../../../orm/mapping/mysql-options.js';
import type { ColumnMetadata } from '../../model/dialect.js';
import { Declarations, lineageOf, type Relation } from '../../read/declarations.js';

/** Finds what `@MysqlTable` and its relatives say, on an entity and on the classes it extends. */
export class StatedOptions {
  readonly #declarations: Declarations;
  readonly #tables = new Map<EntityMetadata, MysqlTableOptions>();

  constructor(dataSource: DataSource) {
    this.#declarations = new Declarations(dataSource);
  }

  table(entity: EntityMetadata): MysqlTableOptions {
    const options = this.#tables.get(entity) ?? this.#tableStatements(entity).reduce(merge, {});
    this.#tables.set(entity, options);
    return options;
  }

  column(column: ColumnMetadata): MysqlColumnOptions {
    const { columns = {} } = this.table(column.entityMetadata);
    const byName = Object.hasOwn(columns, column.databaseName) && columns[column.databaseName];
    const onProperty = this.#around(column)
      .map((statements) => statements.columns.get(column.propertyName))
      .find(Boolean);
    return { ...byName, ...onProperty };
  }

  view(entity: EntityMetadata): MysqlViewOptions {
    return this.#of(entity).find(({ view }) => view)?.view ?? {};
  }

  /** Later ones override earlier ones. The children of single-table inheritance add theirs. */
  #tableStatements(entity: EntityMetadata): MysqlTableOptions[] {
    const relation = this.#declarations.ownerOf(entity);
    if (relation) {
      const stated = this.#around(relation).map(({ joinTables }) =>
        joinTables.get(relation.propertyName),
      );
      return stated.flatMap((options) => options ?? []).slice(0, 1);
    }
    const family = [entity, ...entity.childEntityMetadatas];
    const statements = new Set(family.flatMap((each) => this.#of(each).reverse()));
    return [...statements].flatMap(({ tables }) => tables);
  }

  /** The nearest first. */
  #of(entity: EntityMetadata): MysqlStatements[] {
    return statementsOf([this.#declarations.schemaOf(entity), ...lineageOf(entity.target)]);
  }

  /** The statements of the classes that may have declared a property. */
  #around(member: ColumnMetadata | Relation): MysqlStatements[] {
    const { embeddedMetadata: embedded, entityMetadata: entity } = member;
    if (embedded) return statementsOf(lineageOf(embedded.type));
    return [...this.#of(entity), ...statementsOf(lineageOf(member.target))];
  }
}

function statementsOf(holders: unknown[]): MysqlStatements[] {
  return holders.flatMap((holder) => mysqlStatementsOf(holder) ?? []);
}

function merge(base: MysqlTableOptions, more: MysqlTableOptions): MysqlTableOptions {
  const both = <Item>(a: Item[] = [], b: Item[] = []): Item[] => [...a, ...b];
  return {
    ...base,
    ...more,
    options: { ...base.options, ...more.options },
    columns: { ...base.columns, ...more.columns },
    indexes: both(base.indexes, more.indexes),
    checks: both(base.checks, more.checks),
    foreignKeys: both(base.foreignKeys, more.foreignKeys),
  };
}
