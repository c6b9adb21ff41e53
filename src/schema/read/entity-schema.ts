import type { DataSource, EntityMetadata } from 'typeorm';
import type { ColumnMetadata, Dialect } from '../model/dialect.js';
import {
  emptySchema,
  type Check,
  type Column,
  type Index,
  type Schema,
  type Table,
  type View,
} from '../model/schema.js';

/** The schema that the entities describe. */
export interface EntitySchemaModel extends Schema {
  entities: Map<string, EntityMetadata>;
  /** Tables and views whose entity says `synchronize: false`. */
  unsynchronized: Set<string>;
  warnings: string[];
}

export function describeEntities(dataSource: DataSource, dialect: Dialect): EntitySchemaModel {
  const model: EntitySchemaModel = {
    ...emptySchema(),
    entities: new Map(),
    unsynchronized: new Set(),
    warnings: [],
  };
  for (const entity of dataSource.entityMetadatas) {
    if (entity.tableType === 'entity-child') continue;
    const name = dialect.pathOf(entity);
    if (!entity.synchronize) {
      model.unsynchronized.add(name);
    } else if (entity.tableType === 'view') {
      const view = describeView(name, entity, dataSource);
      model.views.set(name, dialect.view?.(entity, view) ?? view);
    } else {
      const base = describeTable(name, entity, dialect);
      const table = dialect.table?.(entity, base, model.warnings) ?? base;
      if (table.checks.length > 0 && !dialect.traits.checkConstraints) {
        model.warnings.push(
          `This server does not enforce CHECK constraints, so those of ${name} are left out.`,
        );
        table.checks = [];
      }
      model.tables.set(name, merge(model.tables.get(name), table));
      if (!model.entities.has(name)) model.entities.set(name, entity);
    }
  }
  for (const name of model.unsynchronized)
    if (model.tables.has(name) || model.views.has(name)) model.unsynchronized.delete(name);
  return model;
}

/** Two entities may map one table, which then needs what either declares. */
function merge(first: Table | undefined, second: Table): Table {
  if (!first) return second;
  return {
    ...first,
    columns: distinct([...first.columns, ...second.columns]),
    indexes: distinct([...first.indexes, ...second.indexes]),
    foreignKeys: distinct([...first.foreignKeys, ...second.foreignKeys]),
    checks: distinct([...first.checks, ...second.checks]),
  };
}

function describeTable(name: string, entity: EntityMetadata, dialect: Dialect): Table {
  const { namingStrategy } = entity.dataSource;
  const stored = entity.columns.filter((column) => !column.isVirtualProperty);
  const primary = stored.filter((column) => column.isPrimary);
  const keyColumns = [...new Set(namesOf(primary))];
  const deferrable = (unique: { deferrable?: string }): string | undefined =>
    dialect.traits.rebuildsTables || dialect.traits.indexesForeignKeys
      ? undefined
      : unique.deferrable;
  const constraints = entity.uniques.map((unique): Index => ({
    name: unique.name,
    columns: namesOf(unique.columns),
    unique: true,
    // MySQL has only unique indexes, yet TypeORM lists those of an embeddable as constraints.
    constraint: !dialect.traits.indexesForeignKeys,
    deferrable: deferrable(unique),
  }));
  const checks = entity.checks.map((check): Check => ({
    name: check.name,
    expression: check.expression,
    hashed: !check.givenName,
  }));
  const exclusions = entity.exclusions.map(({ name, expression, deferrable }): Check => ({
    name,
    expression,
    deferrable,
    exclusion: true,
    hashed: true,
  }));
  return {
    name,
    columns: distinct(
      stored.map((column) => dialect.column(column, describeColumn(column, dialect))),
    ),
    primaryKey: {
      columns: keyColumns,
      name: primary[0]?.primaryKeyConstraintName ?? namingStrategy.primaryKeyName(name, keyColumns),
    },
    indexes: distinct([...constraints, ...describeIndexes(entity)]),
    foreignKeys: distinct(
      entity.foreignKeys.map((key) => ({
        name: key.name,
        columns: key.columnNames,
        parent: dialect.pathOf(key.referencedEntityMetadata),
        parentColumns: key.referencedColumnNames,
        onDelete: key.onDelete === 'DEFAULT' ? 'SET DEFAULT' : (key.onDelete ?? 'NO ACTION'),
        onUpdate: key.onUpdate === 'DEFAULT' ? 'SET DEFAULT' : (key.onUpdate ?? 'NO ACTION'),
        deferrable: dialect.traits.indexesForeignKeys ? undefined : key.deferrable,
      })),
    ),
    checks: distinct([...checks, ...exclusions]),
    comment: describeComment(entity.comment, dialect),
    engine: dialect.traits.indexesForeignKeys ? entity.engine : undefined,
    suffix: entity.withoutRowid && dialect.traits.rebuildsTables ? 'WITHOUT ROWID' : undefined,
  };
}

function describeColumn(column: ColumnMetadata, dialect: Dialect): Column {
  const { driver } = column.entityMetadata.dataSource;
  const expression = column.asExpression?.trim();
  return {
    name: column.databaseName,
    type: driver.normalizeType(column).toLowerCase(),
    members: column.enum?.map(String),
    nullable: column.isNullable && !column.isPrimary,
    default: expression ? undefined : describeDefault(column, dialect),
    autoIncrement: column.isGenerated && column.generationStrategy !== 'uuid',
    generated: expression ? { expression, stored: column.generatedType === 'STORED' } : undefined,
    collation: column.collation,
    comment: describeComment(column.comment, dialect),
  };
}

function describeComment(comment: string | undefined, dialect: Dialect): string | undefined {
  return (dialect.traits.comments && comment?.replaceAll('\0', '')) || undefined;
}

/** Written here because TypeORM neither escapes a default nor keeps its fraction. */
function describeDefault(column: ColumnMetadata, dialect: Dialect): string | undefined {
  const value: unknown = column.default;
  if (value === undefined || value === null) return undefined;
  if (typeof value === 'function') {
    const sql = String(value()).trim();
    return /^null$/i.test(sql) ? undefined : sql;
  }
  if (column.enum && !Array.isArray(value)) return dialect.literal(String(value));
  if (typeof value === 'string') return dialect.literal(value);
  if (typeof value !== 'object') return String(value);
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString('hex')}'`;
  if (value instanceof Date) {
    const moment = value
      .toISOString()
      .replace('T', ' ')
      .replace(/(\.000)?Z$/, '');
    return dialect.literal(column.type === 'date' ? moment.slice(0, 10) : moment);
  }
  const isList =
    Array.isArray(value) && ['set', 'simple-array', 'simple-enum'].includes(String(column.type));
  return dialect.literal(isList ? value.join(',') : JSON.stringify(value));
}

function describeIndexes(entity: EntityMetadata): Index[] {
  const { driver } = entity.dataSource;
  const isMysql = driver.isFullTextColumnTypeSupported();
  const isPostgres = driver.options.type === 'postgres';
  return entity.indices
    .filter((index) => index.synchronize)
    .map((index) => ({
      name: index.name,
      columns: namesOf(index.columns),
      unique: index.isUnique,
      method: methodOf(index),
      parser: index.isFulltext ? index.parser : undefined,
      where: isMysql ? undefined : index.where,
    }));

  function methodOf(index: EntityMetadata['indices'][number]): string | undefined {
    if (isMysql && index.isFulltext) return 'fulltext';
    if (isMysql && index.isSpatial) return 'spatial';
    if (!isPostgres) return undefined;
    if (index.isSpatial) return 'gist';
    return index.type === 'btree' ? undefined : index.type;
  }
}

function describeView(name: string, entity: EntityMetadata, dataSource: DataSource): View {
  const { expression = '' } = entity;
  const materialized =
    dataSource.options.type === 'postgres' && entity.tableMetadataArgs.materialized === true;
  return {
    name,
    expression:
      typeof expression === 'string' ? expression.trim() : expression(dataSource).getQuery(),
    materialized,
    indexes: materialized ? describeIndexes(entity) : [],
  };
}

function namesOf(columns: ColumnMetadata[]): string[] {
  return columns.map((column) => column.databaseName);
}

/** Single-table inheritance repeats what its classes share. */
function distinct<T extends { name: string }>(items: T[]): T[] {
  const seen = new Set<string>();
  return items.filter(({ name }) => !seen.has(name) && seen.add(name));
}
