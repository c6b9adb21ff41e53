import type { QueryRunner } from 'typeorm';
import type { Change } from '../../model/changes.js';
import type { Comparison } from '../../model/comparison.js';
import { mentions } from '../../model/sql-text.js';
import { queryText, storedName, type Server } from './server.js';

type Trigger = Record<'name' | 'owner' | 'body', string>;

const TRIGGERS = `SELECT TRIGGER_NAME AS name, EVENT_OBJECT_TABLE AS owner, ACTION_STATEMENT AS body
  FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE()`;

/**
 * The server lets a column or table go from under a trigger, and then fails every write that fires
 * it.
 */
export async function warnAboutTriggers(
  runner: QueryRunner,
  changes: Change[],
  { pairs, dropped }: Comparison,
  server: Server,
): Promise<string[]> {
  const losses = changes.flatMap((change): { table: string; column?: string }[] => {
    const table = pairs.get(change.table)?.origin ?? change.table;
    if (change.kind === 'rename-table' || change.kind === 'drop-table') return [{ table }];
    if (change.kind === 'rename-column') return [{ table, column: change.from.name }];
    return change.kind === 'drop-column' && !change.temporary
      ? [{ table, column: change.column.name }]
      : [];
  });
  if (losses.length === 0) return [];

  const triggers = await queryText<Trigger>(runner, TRIGGERS);
  return triggers.flatMap(({ name, owner, body }) => {
    const uses = (identifier: string): boolean => mentions(body, identifier);
    const isOwner = (table: string): boolean =>
      storedName(table, server) === storedName(owner, server);
    const loss = losses.find(({ table, column }) =>
      column ? uses(column) && (isOwner(table) || uses(table)) : uses(table),
    );
    if (!loss || dropped.some((table) => isOwner(table.name))) return [];
    const subject = loss.column ? `${loss.table}.${loss.column}` : loss.table;
    return (
      `The trigger ${name} mentions ${subject}, which this plan renames or drops. ` +
      `Writes to ${owner} may fail until you correct the trigger.`
    );
  });
}
