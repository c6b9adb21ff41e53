import type { EntityManager } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import type { Column } from '../mapping/column.js';
import type { Holder } from '../mapping/metadata.js';
import { invalidChoice, Problem } from '../messages.js';
import { lookUp } from '../storage/lookup.js';
import { Statement } from '../storage/sql.js';
import type { Attempt } from '../validation/attempt.js';
import { isChoice, type ChoiceEntry, type Draft, type Entry } from '../validation/draft.js';
import { explained, Refusal, refusalOn } from '../validation/refusal.js';
import { entriesOn } from '../validation/unique-keys.js';
import { columnChanges } from './differences.js';
import { columnsNamedBy, failedCheck } from './named-columns.js';
import { driverErrorOf, violationOf } from './violations.js';

const DOES_NOT_FIT = new Problem('does_not_fit');

/**
 * What to throw for a failed write of the draft's row: a message on the field at fault, or else the
 * error itself.
 */
export async function explain(attempt: Attempt, draft: Draft, error: unknown): Promise<unknown> {
  const { em } = attempt;
  const { table } = draft.shape;
  const violation = violationOf(error);
  if (!violation || violation === 'changed') return error;
  if (violation === 'missing') return leftOut(draft, error) ?? error;
  if (violation === 'geometry') return refusalOn(draft, await badShapes(em, draft), DOES_NOT_FIT);

  const fault = { message: String(driverErrorOf(error).message), entity: draft.entity, error };
  if (violation === 'trigger')
    return explained(attempt, draft, { ...fault, source: 'trigger' }, []) ?? error;
  if (violation === 'check') {
    const { constraint, columns } = await failedCheck(em, table, error);
    const entries = entriesOn(draft, columns);
    const custom = explained(attempt, draft, { ...fault, source: 'check', constraint }, entries);
    return custom ?? refusalOn(draft, entries, Problem.worded('invalid', 'check_failed'));
  }

  const entries = entriesOn(draft, await columnsNamedBy(em, table, violation, error));
  if (violation === 'reference') return (await brokenReference(em, draft, entries)) ?? error;
  return refusalOn(
    draft,
    entries,
    violation === 'duplicate' ? new Problem('unique') : DOES_NOT_FIT,
  );
}

/** The server does not say which column it was, so with several it is asked about each. */
async function badShapes(em: EntityManager, draft: Draft): Promise<Entry[]> {
  const shapes = [...columnChanges(draft)].filter(
    ([column, text]) => column.isSpatial && text !== null,
  );
  const bad: Column[] = [];
  for (const [column, text] of shapes)
    if (shapes.length === 1 || !(await fits(em, column, text))) bad.push(column);
  return entriesOn(draft, bad);
}

async function fits(em: EntityManager, column: Column, text: unknown): Promise<boolean> {
  const statement = new Statement(em);
  try {
    const [row] = await statement.run(
      `SELECT ST_GeometryType(${statement.value(column, text)}) AS kind`,
    );
    const kind = String(row?.kind).toLowerCase().replace('geomcollection', 'geometrycollection');
    return (
      typeof row?.kind === 'string' && ['geometry', kind].includes(String(column.metadata.type))
    );
  } catch (error) {
    if (violationOf(error)) return false;
    throw error;
  }
}

async function brokenReference(
  em: EntityManager,
  draft: Draft,
  named: readonly Entry[],
): Promise<Refusal | undefined> {
  const chosen = draft.entries
    .filter(isChoice)
    .filter(({ changed, field, value }) => changed && field.relation.isWithJoinColumn && value);
  const entry =
    draft.shape.table.platform === 'sqlite'
      ? await firstVanished(em, chosen)
      : chosen.find((each) => named.includes(each));
  if (!entry) return named.length > 0 ? new Refusal(new Problem('invalid'), named) : undefined;
  const key = entry.field.target.key.of(entry.value as Holder);
  return new Refusal(invalidChoice(key?.text), [entry]);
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

/**
 * A new row lacks a value that neither the form nor the application gave it. No input could put
 * that right.
 */
function leftOut({ stored, shape: { table } }: Draft, cause: unknown): BundleError | undefined {
  if (stored) return undefined;
  const name = /(?:['"]|failed: .*\.)([^'"]+)/.exec(String(driverErrorOf(cause).message))?.[1];
  const column = table.columns.find(({ metadata }) => metadata.databaseName === name)?.metadata;
  if (!column) return undefined;
  const subject = `${table.metadata.name}.${(column.relationMetadata ?? column).propertyPath}`;
  return new BundleError(
    'FORM_VALUE_MISSING',
    `${subject} needs a value. Add it to the form's fields, or give it to create(em, { values }).`,
    { cause },
  );
}
