// Entities and a loader for Luis Rocha's Chinook sample database (MIT),
// https://github.com/lerocha/chinook-database
import { readFileSync } from 'node:fs';
import { describe, it } from 'vitest';
import {
  Album,
  Artist,
  Genre,
  MediaType,
  Playlist,
  PlaylistEntry,
  Track,
} from './chinook-catalog.js';
import { Customer, Employee, Invoice, InvoiceLine } from './chinook-sales.js';
import { afterThisTest, type Defer } from './cleanup.js';
import { createDatabase, queryMysql } from './database.js';

export * from './chinook-catalog.js';
export * from './chinook-sales.js';

export const CHINOOK_ENTITIES = [
  Album,
  Artist,
  Customer,
  Employee,
  Genre,
  Invoice,
  InvoiceLine,
  MediaType,
  Playlist,
  PlaylistEntry,
  Track,
];

const SKIP_REASON = 'set CHINOOK_SQL to the path of Chinook_MySql_AutoIncrementPKs.sql';

/**
 * `describe`, for tests that need the dump. Without it they are skipped, and the output says why.
 */
export function describeChinook(name: string, tests: () => void): void {
  if (process.env.CHINOOK_SQL) return void describe(name, tests);
  it(name, ({ skip }) => {
    process.stderr.write(`Skipped "${name}": ${SKIP_REASON}.\n`);
    skip(SKIP_REASON);
  });
}

/** Loads the dump into a new database and gives its URL. */
export async function loadChinook(defer: Defer = afterThisTest): Promise<string> {
  if (!process.env.CHINOOK_SQL) throw new Error(`No Chinook dump: ${SKIP_REASON}.`);
  const statements = tableStatements(readFileSync(process.env.CHINOOK_SQL, 'utf8'));
  const url = await createDatabase('mysql', defer);
  await queryMysql(url, statements.join(';\n'));
  return url;
}

const TOKEN = /\/\*[^]*?\*\/|'(?:[^'\\]|\\[^])*'|;|[^/';]+|[^]/g;
const DATABASE_STATEMENT = /^(DROP DATABASE|CREATE DATABASE|USE) /;
const TABLE_STATEMENT =
  /^(CREATE TABLE|ALTER TABLE|INSERT INTO|CREATE INDEX `\w+` ON) `\w+`\s+(\(|ADD )/;

/**
 * The dump drops and recreates a database of its own. Only statements on the current database's
 * tables are let through.
 */
export function tableStatements(dump: string): string[] {
  const statements = [''];
  for (const [token] of dump.matchAll(TOKEN)) {
    if (token === ';') statements.push('');
    else if (!token.startsWith('/*')) statements[statements.length - 1] += token;
  }
  const kept = statements
    .map((sql) => sql.trim())
    .filter((sql) => sql && !DATABASE_STATEMENT.test(sql));
  const unexpected = kept.find((sql) => !TABLE_STATEMENT.test(sql));
  if (unexpected)
    throw new Error(
      `CHINOOK_SQL is not the Chinook dump for MySQL. It holds: ${unexpected.slice(0, 80)}`,
    );
  return kept;
}
