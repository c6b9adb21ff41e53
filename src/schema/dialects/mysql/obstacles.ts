import type { Change } from '../../model/changes.js';
import type { Comparison } from '../../model/comparison.js';
import { type Check, type Column, type ForeignKey, type Table } from '../../model/schema.js';
import { mentions } from '../../model/sql-text.js';
import type { Server } from './server.js';

const KEYED_ENGINE = /^(innodb|ndb|ndbcluster)$/i;
const WITHOUT_KEY = 'or set createForeignKeyConstraints: false on the relation.';

/**
 * Why a change cannot succeed, where the rehearsal would not tell: the server accepts some of these
 * and then ignores them, and answers others with a number and no remedy.
 */
export function obstacleTo(
  change: Change,
  comparison: Comparison,
  server: Server,
): string | undefined {
  const table = comparison.after.get(change.table);
  if (!table) return undefined;
  const keys = table.foreignKeys;
  switch (change.kind) {
    case 'create-table':
      return first(change.definition.checks, (check) =>
        badCheckName(check, table, comparison, server),
      );
    case 'add-check':
      return (
        badCheckName(change.check, table, comparison, server) ??
        first(keys, (key) => checkConflict(change.check, key, table))
      );
    case 'add-column':
      return first(keys, (key) => computedConflict(change.column, key, table, server));
    case 'add-foreign-key':
      return keyObstacle(change.key, table, comparison, server);
    default:
      return undefined;
  }
}

function keyObstacle(
  key: ForeignKey,
  table: Table,
  comparison: Comparison,
  server: Server,
): string | undefined {
  if ([key.onDelete, key.onUpdate].includes('SET DEFAULT'))
    return `${describe(key, table)} asks for SET DEFAULT, which InnoDB does not have.`;
  return (
    first([table.name, key.parent], (name) => unfitForKeys(name, comparison)) ??
    taken(key.name, table, comparison, ({ foreignKeys }) => foreignKeys) ??
    first(table.checks, (check) => checkConflict(check, key, table)) ??
    first(table.columns, (column) => computedConflict(column, key, table, server))
  );
}

/** Other engines accept a foreign key and forget it. */
function unfitForKeys(name: string, { after, pairs }: Comparison): string | undefined {
  const engine = after.get(name)?.engine ?? 'InnoDB';
  if (!KEYED_ENGINE.test(engine))
    return (
      `${name} uses the engine ${engine}, which has no foreign keys. ` +
      `Give its entity the engine InnoDB, ${WITHOUT_KEY}`
    );
  const isPartitioned = pairs.get(name)?.from.partitioned && /^innodb$/i.test(engine);
  return isPartitioned
    ? `${name} is partitioned, which rules out foreign keys. ` +
        `Remove the partitioning, ${WITHOUT_KEY}`
    : undefined;
}

function checkConflict(check: Check, key: ForeignKey, table: Table): string | undefined {
  const action = rewritingAction(key);
  if (!action || !reads(check.expression, key)) return undefined;
  return (
    `${describe(key, table)} has ${action}, so the check ${check.expression} may not ` +
    'read it. Remove the check or the action.'
  );
}

function computedConflict(
  { name, generated }: Column,
  key: ForeignKey,
  table: Table,
  server: Server,
): string | undefined {
  const action =
    rewritingAction(key) ??
    (!server.isMariaDb && key.onDelete === 'CASCADE' ? 'ON DELETE CASCADE' : undefined);
  if (!action || !generated?.stored || !reads(generated.expression, key)) return undefined;
  return (
    `${describe(key, table)} has ${action}, so the stored column ${name} may not be ` +
    'computed from it. Make the column VIRTUAL, or remove the action.'
  );
}

/** The engine carries these out behind the back of checks and computed columns. */
function rewritingAction({ onDelete, onUpdate }: ForeignKey): string | undefined {
  if (onDelete === 'SET NULL') return 'ON DELETE SET NULL';
  return onUpdate === 'SET NULL' || onUpdate === 'CASCADE' ? `ON UPDATE ${onUpdate}` : undefined;
}

function badCheckName(
  { name }: Check,
  table: Table,
  comparison: Comparison,
  server: Server,
): string | undefined {
  return server.isMariaDb ? undefined : taken(name, table, comparison, ({ checks }) => checks);
}

function taken(
  name: string,
  owner: Table,
  { after }: Comparison,
  constraintsOf: (table: Table) => { name: string }[],
): string | undefined {
  const databaseOf = (table: Table): string => table.name.slice(0, table.name.indexOf('.') + 1);
  for (const table of after.values()) {
    if (
      table !== owner &&
      constraintsOf(table).some((other) => other.name === name) &&
      databaseOf(table) === databaseOf(owner)
    ) {
      return (
        `${owner.name} and ${table.name} would both have a constraint named ${name}, ` +
        'and a database allows one. Rename one of them.'
      );
    }
  }
  return undefined;
}

function reads(expression: string, { columns }: ForeignKey): boolean {
  return columns.some((name) => mentions(expression, name));
}

function describe({ columns }: ForeignKey, table: Table): string {
  return `The foreign key ${table.name} (${columns.join(', ')})`;
}

function first<T>(items: T[], objection: (item: T) => string | undefined): string | undefined {
  return items.map(objection).find(Boolean);
}
