import type { QueryRunner } from 'typeorm';
import { messageOf } from '../../../support/bundle-error.js';
import type { Column, Schema } from '../../model/schema.js';
import { named, viewColumn, type Details } from './details.js';

const TRIGGERS = "SELECT name, tbl_name AS owner FROM sqlite_master WHERE type = 'trigger'";

export async function readSqliteDetails(runner: QueryRunner, schema: Schema): Promise<Details> {
  const viewColumns = new Map<string, Column[]>();
  for (const view of schema.views.keys()) viewColumns.set(view, await columnsOf(runner, view));
  const triggers: { name: string; owner: string }[] = await runner.query(TRIGGERS);
  const omissions = triggers.map(({ name, owner }) => ({
    owner,
    what: `the trigger ${named(name)}`,
  }));
  return { viewColumns, routines: [], omissions };
}

async function columnsOf(runner: QueryRunner, view: string): Promise<Column[]> {
  try {
    const sql = 'SELECT name, type FROM pragma_table_info(?)';
    const rows: { name: string; type: string }[] = await runner.query(sql, [view]);
    return rows.map(({ name, type }) => viewColumn(name, type.toLowerCase(), true));
  } catch (error) {
    // The view reads something that is gone. Having no columns gets it reported.
    if (/no such (table|column|function)/.test(messageOf(error))) return [];
    throw error;
  }
}
