import type { Key, Table } from '../../model/schema.js';
import type { Server } from './server.js';

/** Takes out of an entity's table what this server does not have, and gives a warning for each. */
export function dropUnsupported(table: Table, server: Server): string[] {
  const { isMariaDb } = server;
  const lacking = new Set<string>();
  function clear<Item>(items: Item[], field: keyof Item, feature: string): void {
    for (const item of items) {
      if (item[field] === undefined) continue;
      if (item[field]) lacking.add(feature);
      delete item[field];
    }
  }
  function without<Item>(items: Item[], isUnfit: (item: Item) => boolean, feature: string): Item[] {
    if (items.some(isUnfit)) lacking.add(feature);
    return items.filter((item) => !isUnfit(item));
  }

  const keys: Key[] = [table.primaryKey, ...table.indexes];
  const parts = keys.flatMap(({ keyParts = [] }) => keyParts);
  if (!server.descendingKeys) clear(parts, 'descending', 'descending keys');
  if (!server.invisibleIndexes) clear(table.indexes, 'invisible', 'invisible indexes');
  if (!server.invisibleColumns) clear(table.columns, 'invisible', 'invisible columns');
  if (!server.srids) clear(table.columns, 'srid', 'SRIDs on columns');
  if (!server.functionalKeys) {
    const isFunctional = ({ columns }: Key): boolean => columns.length === 0;
    table.indexes = without(table.indexes, isFunctional, 'indexes on expressions');
  }
  if (isMariaDb) {
    const feature = 'checks that are not enforced';
    table.checks = without(table.checks, ({ enforced }) => enforced === false, feature);
  } else {
    clear(table.columns, 'compressed', 'compressed columns');
    clear(table.columns, 'check', 'checks that belong to a column');
    clear([table], 'systemVersioned', 'versioned rows');
  }
  return [...lacking].map(
    (feature) => `This server has no ${feature}, so those of ${table.name} are left out.`,
  );
}
