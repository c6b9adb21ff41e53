import type { QueryRunner } from 'typeorm';
import { sizeOf, type Dialect } from '../../model/dialect.js';
import { doubleQuote, sameWording, singleQuote, unwrap } from '../../model/sql-text.js';
import { convert } from './convert.js';
import { collationOf, readSchema } from './read-schema.js';
import { script } from './statements.js';

export async function openDialect(runner: QueryRunner): Promise<Dialect> {
  return {
    traits: {
      indexesForeignKeys: false,
      rebuildsTables: true,
      needsUniqueParent: true,
      renumbersZero: false,
      checkConstraints: true,
      renamesIndexes: false,
      comments: false,
      caselessColumns: true,
      caselessTables: true,
    },
    quote: doubleQuote,
    quoteTable: doubleQuote,
    literal: singleQuote,
    pathOf: (entity) => entity.tableName,
    isHome: () => true,
    locate: (name) => ({ database: 'NULL', schema: 'NULL', name }),

    read: () => readSchema(runner),
    column: (metadata, base) => ({
      ...base,
      type: base.members ? 'varchar' : base.type + sizeOf(metadata),
      members: metadata.isArray ? undefined : base.members,
      default: base.default && asNumber(unwrap(base.default)),
      collation: collationOf(base.collation),
    }),
    complete(column, existing) {
      column.collation ??= existing?.collation;
      column.extras = existing?.extras;
    },

    sameDefault: async (existing, wanted) =>
      sameWording(asNumber(existing.default), wanted.default),
    sameExpression: async () => false,
    sameAction: (a, b) => a === b,

    convert,
    storedAs: (column, value) =>
      column.collation ? `(${value}) COLLATE ${column.collation}` : value,
    overflows: () => [],
    inventedValue: () => undefined,
    repair: (table, _others, assignment, where) =>
      `UPDATE ${doubleQuote(table)} SET ${assignment} WHERE ${where}`,
    script,
  };
}

/** TRUE and FALSE are other spellings of 1 and 0. */
function asNumber(sql: string): string {
  return sql.replace(/^true$/i, '1').replace(/^false$/i, '0');
}
