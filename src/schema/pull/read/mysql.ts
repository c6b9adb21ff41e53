import type { QueryRunner } from 'typeorm';
import type { Column, Schema } from '../../model/schema.js';
import { addTo, named, viewColumn, type Details } from './details.js';
import { readFlags } from './mysql-flags.js';

const OBJECTS = `
  SELECT 'trigger' AS kind, TRIGGER_NAME AS name, EVENT_OBJECT_TABLE AS owner
    FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE()
  UNION ALL SELECT LOWER(ROUTINE_TYPE), ROUTINE_NAME, NULL
    FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE()
  UNION ALL SELECT 'event', EVENT_NAME, NULL
    FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE()
  UNION ALL SELECT 'sequence', TABLE_NAME, NULL
    FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE() AND TABLE_TYPE = 'SEQUENCE'`;

const VIEW_COLUMNS = `
  SELECT TABLE_NAME AS owner, COLUMN_NAME AS name, COLUMN_TYPE AS type, IS_NULLABLE AS nullable
  FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME IN (?)
  ORDER BY ORDINAL_POSITION`;

/** A new database is rarely meant to be anything but utf8mb4, whatever the server's default is. */
const USUAL_COLLATION = `
  SELECT @@collation_database AS name FROM information_schema.CHARACTER_SETS
  WHERE CHARACTER_SET_NAME = 'utf8mb4' AND @@character_set_database = 'utf8mb4'
    AND (@@collation_database = DEFAULT_COLLATE_NAME OR @@collation_database = @@collation_server)`;

export async function readMysqlDetails(runner: QueryRunner, schema: Schema): Promise<Details> {
  const objects = await select<'kind' | 'name' | 'owner'>(runner, OBJECTS);
  const omissions = objects.map(({ kind, name, owner }) => ({
    owner: owner || undefined,
    what: `the ${kind} ${named(name)}`,
  }));
  return {
    viewColumns: await readViewColumns(runner, [...schema.views.keys()]),
    routines: objects.filter(({ kind }) => kind === 'function').map(({ name }) => name),
    omissions,
    flags: await readFlags(runner, [...schema.tables.values()]),
    usualCollation: await readUsualCollation(runner),
  };
}

async function readViewColumns(
  runner: QueryRunner,
  views: string[],
): Promise<Map<string, Column[]>> {
  const columns = new Map<string, Column[]>();
  if (views.length === 0) return columns;
  const rows = await select<'owner' | 'name' | 'type' | 'nullable'>(runner, VIEW_COLUMNS, [views]);
  for (const { owner, name, type, nullable } of rows)
    addTo(columns, owner, viewColumn(name, type, nullable === 'YES'));
  return columns;
}

async function readUsualCollation(runner: QueryRunner): Promise<string | undefined> {
  const [usual] = await select<'name'>(runner, USUAL_COLLATION);
  return usual?.name;
}

/** MySQL 8 hands some of these columns over as bytes. NULL becomes the empty string. */
async function select<Field extends string>(
  runner: QueryRunner,
  sql: string,
  parameters?: unknown[],
): Promise<Record<Field, string>[]> {
  const rows = await runner.query(sql, parameters);
  for (const row of rows) for (const field in row) row[field] = String(row[field] ?? '');
  return rows;
}
