import type { EntityManager } from 'typeorm';
import { isMysqlFamily } from '../../orm/sql/platform.js';
import { BundleError, causesOf } from '../../support/bundle-error.js';
import type { Field } from '../definition/shape.js';
import type { Column } from '../mapping/column.js';
import type { Holder } from '../mapping/metadata.js';
import type { Table } from '../mapping/table.js';
import { FORM_KEY, invalidChoice, Problem } from '../messages.js';
import { lookUp } from '../storage/lookup.js';
import { isChoice, type ChoiceEntry, type Draft } from '../validation/draft.js';
import { entriesOn } from '../validation/unique-keys.js';

export interface Culprit {
  readonly name: string;
  readonly field?: Field;
}

/** Rolls a save back for a reason that the user can be told. */
export class Refusal extends Error {
  constructor(
    readonly problem: Problem,
    readonly culprits: readonly Culprit[] = [{ name: FORM_KEY }],
  ) {
    super(problem.code);
  }
}

export function stale(): Refusal {
  return new Refusal(new Problem('stale'));
}

type Violation = 'duplicate' | 'reference' | 'value' | 'check';

/** MySQL's error numbers, then PostgreSQL's and SQLite's codes. */
const VIOLATIONS: Readonly<Record<Violation, readonly (number | string)[]>> = {
  duplicate: [1062, 1586, '23505', 'SQLITE_CONSTRAINT_UNIQUE', 'SQLITE_CONSTRAINT_PRIMARYKEY'],
  reference: [1216, 1217, 1451, 1452, '23503', '23001', 'SQLITE_CONSTRAINT_FOREIGNKEY'],
  value: [
    1264,
    1265,
    1292,
    1366,
    1406,
    1416,
    3037,
    3140,
    '22001',
    '22003',
    '22007',
    '22008',
    '22P02',
    '22P05',
  ],
  check: [3819, 4025, '23514', '23P01', 'SQLITE_CONSTRAINT_CHECK'],
};

const NULL_REFUSED = [1048, 1364, '23502', 'SQLITE_CONSTRAINT_NOTNULL'];

export function violationOf(error: unknown): Violation | undefined {
  const { errno, code, message } = causesOf(error).at(-1) ?? {};
  // SQLite reports ON DELETE RESTRICT under a trigger's code.
  if (code === 'SQLITE_CONSTRAINT_TRIGGER' && String(message).startsWith('FOREIGN KEY'))
    return 'reference';
  return (Object.keys(VIOLATIONS) as Violation[]).find((kind) =>
    VIOLATIONS[kind].some((known) => known === errno || known === code),
  );
}

/** What to throw for a failed write of the draft's row: a message on the field at fault, or else the error itself. */
export async function explain(em: EntityManager, draft: Draft, error: unknown): Promise<unknown> {
  const violation = violationOf(error);
  if (!violation) return leftOut(draft, error) ?? error;
  const entries = entriesOn(draft, await columnsNamedBy(em, draft.shape.table, violation, error));
  if (violation === 'reference') {
    const changed = draft.entries
      .filter(isChoice)
      .filter(
        (entry) => entry.changed && entry.field.relation.isWithJoinColumn && entry.value !== null,
      );
    const entry =
      draft.shape.table.platform === 'sqlite'
        ? await firstVanished(em, changed)
        : changed.find((each) => entries.includes(each));
    if (entry)
      return new Refusal(invalidChoice(entry.field.target.key.of(entry.value as Holder)?.text), [
        entry,
      ]);
    return entries.length > 0 ? new Refusal(new Problem('invalid'), entries) : error;
  }
  const problem = new Problem(
    { duplicate: 'unique', value: 'does_not_fit', check: 'invalid' }[violation],
  );
  return new Refusal(problem, entries.length > 0 ? entries : [{ name: draft.name || FORM_KEY }]);
}

/** A new row lacks a value that neither the form nor the application gave it. No input could put that right. */
function leftOut({ stored, shape: { table } }: Draft, cause: unknown): BundleError | undefined {
  const { errno, code, message } = causesOf(cause).at(-1) ?? {};
  if (stored || !NULL_REFUSED.some((known) => known === errno || known === code)) return undefined;
  const name = /(?:['"]|failed: .*\.)([^'"]+)/.exec(String(message))?.[1];
  const column = table.columns.find(({ metadata }) => metadata.databaseName === name)?.metadata;
  if (!column) return undefined;
  const subject = `${table.metadata.name}.${(column.relationMetadata ?? column).propertyPath}`;
  return new BundleError(
    'FORM_VALUE_MISSING',
    `${subject} needs a value. Add it to the form's fields, or give it to create(em, { values }).`,
    { cause },
  );
}

async function columnsNamedBy(
  em: EntityManager,
  table: Table,
  violation: Violation,
  error: unknown,
): Promise<Column[]> {
  const { message, detail } = causesOf(error).at(-1) as { message: string; detail?: string };
  let names = '';
  if (table.platform === 'postgres') names = /\((.*?)\)=\(/s.exec(detail ?? '')?.[1] ?? '';
  else if (violation === 'reference')
    names = /FOREIGN KEY \((.*?)\) REFERENCES/.exec(message)?.[1] ?? '';
  else if (violation === 'value') names = /for column (\S+) at row \d+$/.exec(message)?.[1] ?? '';
  else if (violation === 'duplicate')
    names = isMysqlFamily(table.platform)
      ? await indexColumns(em, table, message)
      : message.replace(/^.*?: /, '');
  const bare = names
    .split(',')
    .map((name) => name.split('.').at(-1)!.replace(/[`'"]/g, '').trim().toLowerCase());
  return table.columns.filter(({ metadata }) => bare.includes(metadata.databaseName.toLowerCase()));
}

/** From the server, because the mapping need not know the index. MySQL 8 puts the table's name before the index's. */
async function indexColumns(
  em: EntityManager,
  { metadata }: Table,
  message: string,
): Promise<string> {
  const index = /'([^']*)'[^']*$/.exec(message)?.[1] ?? '';
  const rows = await em.query<{ name: string }[]>(
    `SELECT COLUMN_NAME AS name FROM information_schema.STATISTICS
     WHERE TABLE_SCHEMA = ${metadata.database ? '?' : 'DATABASE()'} AND TABLE_NAME = ? AND ? IN (INDEX_NAME, CONCAT(TABLE_NAME, '.', INDEX_NAME))`,
    [...(metadata.database ? [metadata.database] : []), metadata.tableName, index],
  );
  return rows.map(({ name }) => name).join();
}

/** SQLite does not say which foreign key failed. */
async function firstVanished(
  em: EntityManager,
  entries: readonly ChoiceEntry[],
): Promise<ChoiceEntry | undefined> {
  const lookups = entries.map(({ field, wanted }) => ({
    table: field.target,
    keys: wanted,
    found: new Map(),
  }));
  await lookUp(em, lookups);
  return entries[lookups.findIndex(({ found }) => found.size === 0)];
}
