import type { EntityMetadata, QueryRunner } from 'typeorm';
import { blocked, type Dialect } from '../../model/dialect.js';
import type { Column, ForeignKey } from '../../model/schema.js';
import { quotePath, splitPath } from '../../model/sql-text.js';
import { parseType } from './column-type.js';
import { overflows, uncomputable } from './computed-values.js';
import { convert, storedAs } from './convert.js';
import { sameDefaultOnSight } from './defaults.js';
import { completeColumn, completeTable } from './complete.js';
import { restoreBinaryDefaults, restoreEmoji } from './garbled-text.js';
import { entityColumn } from './entity-column.js';
import { entityTable } from './entity-table.js';
import { keepUnstated } from './keep-unstated.js';
import { readDetails } from './read-details.js';
import { StatedOptions } from './stated-options.js';
import { dropUnsupported } from './unsupported.js';
import { narrowingFirst } from './narrowing-first.js';
import { Probe } from './probe.js';
import { readSchema } from './read-schema.js';
import { describeServer, storedName } from './server.js';
import { literal, quote, updateSql } from './sql.js';
import { Statements } from './statements.js';
import { warnAboutTriggers } from './triggers.js';
import { warnAboutLayouts, warnAboutStock, warnAboutTimestamps } from './warnings.js';

/** Four bytes for each of these characters fit the shortest limit on an index. */
const JOINABLE_LENGTH = 191;
const MULTI_VALUED = /\s+array\s*\)([\s)]*)$/i;

export async function openDialect(runner: QueryRunner): Promise<Dialect> {
  const server = await describeServer(runner);
  const probe = new Probe(runner, server);
  const otherDatabase = ({ database }: EntityMetadata): string | undefined =>
    database && storedName(database, server) !== storedName(server.database, server)
      ? database
      : undefined;
  const databases = new Set(
    runner.dataSource.entityMetadatas.flatMap((entity) => otherDatabase(entity) ?? []),
  );
  const quoteTable = (path: string): string => quotePath(path, databases, quote);
  const computed = (expression: string): Column => ({
    name: 'probe:value',
    type: 'text',
    nullable: true,
    autoIncrement: false,
    generated: { expression, stored: false },
  });
  const stated = new StatedOptions(runner.dataSource);

  return {
    traits: {
      indexesForeignKeys: true,
      rebuildsTables: false,
      needsUniqueParent: server.needsUniqueParent,
      renumbersZero: true,
      checkConstraints: server.checkConstraints,
      renamesIndexes: server.renamesIndexes,
      checksFollowTable: !server.isMariaDb,
      comments: true,
      caselessColumns: true,
      caselessTables: server.caselessTables,
    },
    defaultCollation: server.collation,
    quote,
    quoteTable,
    literal,
    pathOf: (entity) =>
      otherDatabase(entity) ? `${entity.database}.${entity.tableName}` : entity.tableName,
    isHome: (path) => splitPath(path, databases).namespace === undefined,
    locate(path) {
      const { namespace, name } = splitPath(path, databases);
      return { database: 'NULL', schema: namespace ? literal(namespace) : 'DATABASE()', name };
    },

    async read() {
      const schema = await readSchema(runner, databases, server);
      for (const table of schema.tables.values()) {
        await restoreBinaryDefaults(runner, table, quoteTable(table.name), server);
        for (const column of table.columns)
          if (column.default || column.members) await probe.recover(column, quoteTable(table.name));
      }
      await restoreEmoji(runner, schema, quoteTable, server);
      return schema;
    },
    async readDetails(items) {
      for (const item of items) await readDetails(runner, item, quoteTable(item.name));
    },
    table(entity, base, warnings) {
      const table = entityTable(entity, base, stated.table(entity));
      warnings.push(...dropUnsupported(table, server));
      return table;
    },
    view: (entity, base) => ({ ...base, ...stated.view(entity) }),
    keepUnstated,
    completeTable: (table, existing) => completeTable(table, existing, server),
    column: (metadata, base) => entityColumn(metadata, base, stated.column(metadata), server),
    complete: (column, existing, table) => completeColumn(column, existing, table, server),

    async sameDefault(existing, wanted, table) {
      const bare = { ...wanted, comment: undefined, extras: undefined, check: undefined };
      return (
        sameDefaultOnSight(existing, wanted, server) ??
        probe.sameColumn({ ...bare, default: existing.default }, bare, table)
      );
    },
    async sameExpression(a, b, table) {
      if (MULTI_VALUED.test(a) !== MULTI_VALUED.test(b)) return false;
      // Only an index can hold a cast to an array, so the rest of the cast is compared.
      const column = (sql: string): Column => computed(sql.replace(MULTI_VALUED, ')$1'));
      return probe.sameColumn(column(a), column(b), table);
    },
    // InnoDB does the same for both, and servers differ on which they report.
    sameAction: (a, b) => a.replace('RESTRICT', 'NO ACTION') === b.replace('RESTRICT', 'NO ACTION'),
    warn: async (changes, comparison) => [
      ...warnAboutStock(changes, comparison),
      ...warnAboutLayouts(comparison),
      ...warnAboutTimestamps(changes, server),
      ...(await warnAboutTriggers(runner, changes, comparison, server)),
    ],
    referenceObstacle,

    newRestrictions(from, { srid }, value) {
      if (srid === undefined || srid === from.srid || server.isMariaDb) return [];
      return [blocked(`holds shapes whose SRID is not ${srid}`, `ST_SRID(${value}) <> ${srid}`)];
    },
    convert: (from, to, value) => convert(from, to, value, server),
    storedAs,
    joinablePrefix({ type }) {
      const { family, size = Infinity } = parseType(type);
      return (family === 'text' || family === 'binary') && size > JOINABLE_LENGTH
        ? JOINABLE_LENGTH
        : undefined;
    },
    overflows,
    uncomputable: (value, column) => uncomputable(value, column, server),
    inventedValue,
    repair: (table, others, assignment, where) =>
      updateSql(quoteTable(table), others, assignment, where),
    script: (changes, comparison) =>
      new Statements(server, comparison, quoteTable).script(narrowingFirst(changes, server)),
  };
}

function referenceObstacle(child: Column, parent: Column, key: ForeignKey): string | undefined {
  if (!child.nullable && [key.onDelete, key.onUpdate].includes('SET NULL'))
    return 'SET NULL needs a nullable column';
  const { family } = parseType(child.type);
  const isString = family === 'text' || family === 'binary' || family === 'enum';
  if (isString ? family !== parseType(parent.type).family : child.type !== parent.type)
    return `it is ${child.type} and the key is ${parent.type}`;
  const isComparable =
    !child.collation || !parent.collation || child.collation === parent.collation;
  return isComparable
    ? undefined
    : `its collation is ${child.collation} and the key's is ${parent.collation}`;
}

function inventedValue({ type, members }: Column): string | undefined {
  const { family } = parseType(type);
  if (['integer', 'decimal', 'float', 'bit', 'time'].includes(family)) return '0';
  if (family === 'enum') return literal(members?.[0] ?? '');
  return ['text', 'binary', 'set'].includes(family) ? "''" : undefined;
}
