import type { EntitySchema } from 'typeorm';
import { SchemaRefusedError, updateSchema } from 'typeorm-bundle/schema';
import {
  item,
  manyToOne,
  table,
  values,
  varchar,
  type ColumnOptions,
} from '../../test/schema/support/entities.js';
import { queryMysql } from '../../test/support/servers/query.js';
import { withDatabase } from '../support.js';
import { withBundle, withStock } from './database.js';

interface Case {
  name: string;
  before: EntitySchema[];
  rows: string;
  after: EntitySchema[];
  renames?: Record<string, string>;
}

const change = (
  name: string,
  from: ColumnOptions,
  to: ColumnOptions,
  ...rows: (string | number)[]
): Case => ({ name, before: item(from), rows: values(...rows), after: item(to) });
const family = (type: 'int' | 'bigint') => [
  table('owner', { id: { type, primary: true, generated: true }, name: varchar(20) }),
  table('item', {}, { relations: { owner: manyToOne('owner') } }),
];
const optional = varchar(20, { nullable: true });

const CASES: Case[] = [
  change('Widen a varchar', varchar(20), varchar(300), "'Ada'", "'Grace'"),
  change(
    'Widen a unique varchar',
    varchar(20, { unique: true }),
    varchar(300, { unique: true }),
    "'Ada'",
    "'Grace'",
  ),
  change('Shorten a varchar; the rows fit', varchar(20), varchar(5), "'Ada'", "'Grace'"),
  change('Shorten a varchar; a row is too long', varchar(20), varchar(3), "'Ada'", "'Grace'"),
  change('int to bigint', { type: 'int' }, { type: 'bigint' }, 7, 42),
  change('varchar to enum', varchar(20), { type: 'enum', enum: ['admin', 'guest'] }, "'guest'"),
  change(
    'timestamp to datetime',
    { type: 'timestamp', nullable: true },
    { type: 'datetime', nullable: true },
    "'2024-01-02 03:04:05'",
  ),
  change(
    'Round a decimal',
    { type: 'decimal', precision: 10, scale: 4 },
    { type: 'decimal', precision: 10, scale: 2 },
    1.2399,
  ),
  change(
    'Change a collation',
    varchar(20, { collation: 'utf8mb4_general_ci' }),
    varchar(20, { collation: 'utf8mb4_bin' }),
    "'Ada'",
  ),
  change('NOT NULL over a NULL', optional, varchar(20), 'NULL'),
  {
    name: 'An id with children becomes a bigint',
    before: family('int'),
    rows: "INSERT INTO owner VALUES (2, 'Ada'), (9, 'Grace'); INSERT INTO item VALUES (1, 9)",
    after: family('bigint'),
  },
  {
    name: 'Rename two columns (declared)',
    before: [table('item', { a: optional, b: optional })],
    rows: "INSERT INTO item VALUES (1, 'A', 'B')",
    after: [table('item', { x: optional, y: optional })],
    renames: { 'item.a': 'x', 'item.b': 'y' },
  },
  {
    name: 'Drop password, add nickname',
    before: [table('item', { password: optional })],
    rows: "INSERT INTO item VALUES (1, 'secret')",
    after: [table('item', { nickname: optional })],
  },
  {
    name: 'Add a required enum',
    before: [table('item')],
    rows: 'INSERT INTO item VALUES (1)',
    after: [table('item', { role: { type: 'enum', enum: ['admin', 'guest'] } })],
  },
];

/** Every value by table, row and column, where a declared rename counts as the same column. */
async function inspect(url: string, { before, renames = {} }: Case) {
  const state = { rows: '', definitions: '' };
  for (const { name } of before.map(({ options }) => options)) {
    const [rows, [definition]] = await queryMysql(
      url,
      `SELECT * FROM ${name} ORDER BY id; SHOW CREATE TABLE ${name}`,
    );
    const cells = (row: object) =>
      Object.entries(row)
        .map(([column, value]) => [renames[`${name}.${column}`] ?? column, String(value)])
        .sort();
    state.rows += JSON.stringify(rows.map(cells));
    state.definitions += definition['Create Table'];
  }
  return state;
}

function outcome(
  server: string,
  example: Case,
  update: (url: string) => Promise<unknown>,
): Promise<string> {
  return withDatabase(server, async (url) => {
    await withStock(url, example.before, (source) => source.synchronize());
    await queryMysql(url, example.rows);
    const before = await inspect(url, example);
    const error = await update(url).then(
      () => undefined,
      (thrown: unknown) => thrown,
    );
    const after = await inspect(url, example);
    if (after.rows !== before.rows)
      return error ? 'DATA CHANGED, then an error' : 'DATA CHANGED, no error';
    if (after.definitions !== before.definitions)
      return error ? 'half applied' : 'applied, data kept';
    if (error instanceof SchemaRefusedError) return 'refused, rows named';
    return error ? 'server error' : 'ignored';
  });
}

export async function compareOutcomes(
  server: string,
): Promise<Record<string, { TypeORM: string; 'typeorm-bundle': string }>> {
  const results: Awaited<ReturnType<typeof compareOutcomes>> = {};
  for (const example of CASES) {
    const { name, after, renames } = example;
    results[name] = {
      TypeORM: await outcome(server, example, (url) =>
        withStock(url, after, (source) => source.synchronize()),
      ),
      'typeorm-bundle': await outcome(server, example, (url) =>
        withBundle(url, after, (em) => updateSchema(em, { renames })),
      ),
    };
  }
  return results;
}
