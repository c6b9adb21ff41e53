import type { QueryRunner } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import { describeFinding, runChecks } from '../check/data-checks.js';
import { queryRow, queryText } from '../dialects/mysql/server.js';
import { literal, quote } from '../dialects/mysql/sql.js';
import { clausesOf, readKeyClause, type KeyClause } from '../statements/clauses.js';
import { quoteTable, type TableName } from '../statements/cursor.js';
import type { Definition } from '../statements/definition.js';
import { textOf, tokenize } from '../statements/tokens.js';

export interface StoredKey extends KeyClause {
  /** The clause that adds it. */
  sql: string;
}

/** Nothing unless the statement does nothing but add named foreign keys. */
export function keysAddedBy(definition: Definition): StoredKey[] | undefined {
  const clauses = clausesOf(definition);
  const keys = clauses.flatMap((clause) => {
    const key = readKeyClause(clause);
    return key ? [{ ...key, sql: textOf(clause) }] : [];
  });
  return keys.length > 0 && keys.length === clauses.length ? keys : undefined;
}

export async function keysOf(runner: QueryRunner, table: TableName): Promise<StoredKey[]> {
  const row = await queryRow(runner, `SHOW CREATE TABLE ${quoteTable(table)}`);
  const lines = row['Create Table']?.match(/(?<=^ +)CONSTRAINT .*[^,\n]/gm) ?? [];
  return lines.flatMap((line) => {
    const key = readKeyClause(tokenize(`ADD ${line}`));
    const parent = key && {
      database: key.parent.database ?? table.database,
      name: key.parent.name,
    };
    return key && parent ? [{ ...key, parent, sql: `ADD ${line}` }] : [];
  });
}

/** The other tables that refer to this one, in any database that the account can see. */
export async function childrenOf(runner: QueryRunner, table: TableName): Promise<TableName[]> {
  const database = table.database === undefined ? 'DATABASE()' : literal(table.database);
  return queryText<TableName>(
    runner,
    `SELECT DISTINCT CONSTRAINT_SCHEMA AS \`database\`, TABLE_NAME AS name
     FROM information_schema.REFERENTIAL_CONSTRAINTS
     WHERE UNIQUE_CONSTRAINT_SCHEMA = ${database} AND REFERENCED_TABLE_NAME = ${literal(table.name)}
       AND NOT (CONSTRAINT_SCHEMA = ${database} AND TABLE_NAME = ${literal(table.name)})`,
  );
}

/** The server adds a key without copying the table only if it need not check the rows. */
export async function alterKeys(
  runner: QueryRunner,
  table: TableName,
  clauses: string[],
): Promise<void> {
  await runner.query('SET SESSION foreign_key_checks = 0');
  try {
    await runner.query(
      `ALTER TABLE ${quoteTable(table)} ALGORITHM=INPLACE, LOCK=DEFAULT, ${clauses.join(', ')}`,
    );
  } finally {
    const restore = (): Promise<unknown> => runner.query('SET SESSION foreign_key_checks = 1');
    await restore().catch(restore);
  }
}

export function dropping({ name }: KeyClause): string {
  return `DROP FOREIGN KEY ${quote(name)}`;
}

/** For keys that are enforced by now, so that no orphan can arrive after the answer. */
export async function assertNoOrphans(
  runner: QueryRunner,
  table: TableName,
  keys: KeyClause[],
): Promise<void> {
  for (const { name, columns, parent, parentColumns } of keys) {
    const own = columns.map((column) => `child.${quote(column)}`);
    const pairs = parentColumns.map((column, index) => `parent.${quote(column)} = ${own[index]}`);
    const sql = `SELECT ${own.join(', ')} FROM ${quoteTable(table)} AS child
      WHERE ${own.map((column) => `${column} IS NOT NULL`).join(' AND ')}
      AND NOT EXISTS (SELECT 1 FROM ${quoteTable(parent)} AS parent WHERE ${pairs.join(' AND ')})`;
    const problem = `${table.name} points through ${name} to rows that ${parent.name} lacks`;
    const [finding] = await runChecks(runner, [
      { table: table.name, risk: 'blocked', problem, sql },
    ]);
    if (finding) throw new BundleError('ONLINE_FAILED', `${describeFinding(finding)}.`);
  }
}
