import type { EntityManager } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import type { Holder } from '../mapping/metadata.js';
import { FORM_KEY, invalidChoice, Problem } from '../messages.js';
import { lookUp } from '../storage/lookup.js';
import { isChoice, type ChoiceEntry, type Draft, type Entry } from '../validation/draft.js';
import { entriesOn } from '../validation/unique-keys.js';
import { columnsNamedBy } from './named-columns.js';
import { Refusal } from './refusal.js';
import { driverErrorOf, violationOf } from './violations.js';

const CODES = { duplicate: 'unique', value: 'does_not_fit', check: 'invalid' };

/**
 * What to throw for a failed write of the draft's row: a message on the field at fault, or else the
 * error itself.
 */
export async function explain(em: EntityManager, draft: Draft, error: unknown): Promise<unknown> {
  const violation = violationOf(error);
  if (!violation || violation === 'changed') return error;
  if (violation === 'missing') return leftOut(draft, error) ?? error;

  const entries = entriesOn(draft, await columnsNamedBy(em, draft.shape.table, violation, error));
  if (violation === 'reference') return (await brokenReference(em, draft, entries)) ?? error;
  const culprits = entries.length > 0 ? entries : [{ name: draft.name || FORM_KEY }];
  return new Refusal(new Problem(CODES[violation]), culprits);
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
