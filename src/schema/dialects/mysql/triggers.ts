import type { QueryRunner } from 'typeorm';
import type { Change } from '../../model/changes.js';
import type { Comparison } from '../../diff/pair-tables.js';
import { mentions } from '../../model/sql-text.js';
import { queryText } from './server.js';

/** The server lets a column or table go from under a trigger, and then fails every write that fires it. */
export async function warnAboutTriggers(
  runner: QueryRunner,
  changes: Change[],
  { pairs, dropped }: Comparison,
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

  const triggers = await queryText(
    runner,
    'SELECT TRIGGER_NAME, EVENT_OBJECT_TABLE, ACTION_STATEMENT FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE()',
  );
  return triggers.flatMap(
    ({ TRIGGER_NAME: name, EVENT_OBJECT_TABLE: owner, ACTION_STATEMENT: body }) => {
      const uses = (identifier: string): boolean => mentions(body ?? '', identifier);
      const loss = losses.find(({ table, column }) =>
        column ? uses(column) && (table === owner || uses(table)) : uses(table),
      );
      if (!loss || dropped.some((table) => table.name === owner)) return [];
      const subject = loss.column ? `${loss.table}.${loss.column}` : loss.table;
      return [
        `The trigger ${name} mentions ${subject}, which this plan renames or drops. Writes to ${owner} may fail until you correct the trigger.`,
      ];
    },
  );
}
