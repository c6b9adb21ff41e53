import type { QueryRunner } from 'typeorm';
import { causesOf } from '../../../support/bundle-error.js';
import type { Dialect } from '../../model/dialect.js';
import type { Column } from '../../model/schema.js';
import { doubleQuote, mentions, singleQuote } from '../../model/sql-text.js';
import { convert } from './convert.js';
import { entityColumn } from './entity-column.js';
import { Names } from './names.js';
import { readSchema } from './read-schema.js';
import { Statements } from './statements.js';

export async function openDialect(runner: QueryRunner): Promise<Dialect> {
  const { options, entityMetadatas } = runner.dataSource;
  const [{ current }] = await runner.query(
    "SELECT COALESCE(current_schema(), 'public') AS current",
  );
  const home: string = ('schema' in options && options.schema) || current;
  const names = new Names(current, [
    home,
    ...entityMetadatas.flatMap(({ schema }) => schema ?? []),
  ]);
  let enums = new Map<string, string[]>();

  return {
    traits: {
      indexesForeignKeys: false,
      rebuildsTables: false,
      needsUniqueParent: true,
      renumbersZero: false,
      checkConstraints: true,
      renamesIndexes: true,
      comments: true,
      caselessColumns: false,
      caselessTables: false,
    },
    quote: doubleQuote,
    quoteTable: names.quote,
    literal: singleQuote,
    pathOf: (entity) => names.path(entity.schema, entity.tableName),
    isHome: (path) => (names.split(path).namespace ?? current) === home,
    locate(path) {
      const { namespace, name } = names.split(path);
      return {
        database: 'current_database()',
        schema: namespace ? singleQuote(namespace) : 'current_schema()',
        name,
      };
    },

    async read() {
      const found = await readSchema(runner, names);
      enums = found.enums;
      return found.schema;
    },
    column: (metadata, base) => entityColumn(metadata, base, names),
    complete(column, existing) {
      if (/^(text|char|citext)/.test(column.type)) column.collation ??= existing?.collation;
      column.sequence = existing?.sequence;
    },

    async sameDefault(existing, wanted) {
      const plain = (sql: string): string => sql.replace(/^CURRENT_TIMESTAMP$/, 'now()');
      const [a, b] = [plain(existing.default), plain(wanted.default)];
      if (a === b || singleQuote(a) === b) return true;
      const casts = [a, b].map((sql) => `CAST(${sql} AS ${existing.type})`);
      return existing.type === wanted.type && readsAlike(runner, casts, []);
    },
    sameExpression: (a, b, table) =>
      readsAlike(
        runner,
        [a, b],
        table.columns.filter(({ name }) => mentions(`${a} ${b}`, name)),
      ),
    sameAction: (a, b) => a === b,

    convert,
    // An enum type may not exist yet.
    storedAs: (column, value) =>
      `CAST(${value} AS ${column.members ? column.type.replace(/^.*"/, 'text') : column.type})`,
    overflows: () => [],
    inventedValue: () => undefined,
    repair: (table, _others, assignment, where) =>
      `UPDATE ${names.quote(table)} SET ${assignment} WHERE ${where}`,
    script: (changes, comparison) => new Statements(names, comparison, enums).script(changes),
  };
}

/** EXPLAIN prints an expression as the server understands it, without running it. */
async function readsAlike(
  runner: QueryRunner,
  expressions: string[],
  inputs: Column[],
): Promise<boolean> {
  const row = inputs.map(({ name, type }) => `NULL::${type} AS ${doubleQuote(name)}`).join(', ');
  const list = expressions.map((sql) => `(${sql})`).join(', ');
  try {
    const [explained] = await runner.query(
      `EXPLAIN (VERBOSE, FORMAT JSON) SELECT ${list} FROM (SELECT ${row} OFFSET 0) AS t`,
    );
    const [a, b]: string[] = explained['QUERY PLAN'][0].Plan.Output;
    return a === b;
  } catch (error) {
    if (causesOf(error).some(({ code }) => /^(22|42)/.test(String(code)))) return false;
    throw error;
  }
}
