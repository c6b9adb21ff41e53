import { isLockTimeout } from '../orm/sql/database-errors.js';
import { REFUSED_EXIT_CODE, SchemaRefusedError } from '../schema/model/errors.js';
import { BundleError, causesOf, messageOf } from '../support/bundle-error.js';
import { excerptOf, safeMessage } from './running/excerpt.js';
import type { Interruption, PlannedMigration } from './types.js';

const MOST_STATEMENTS_LISTED = 20;

/** A migration failed, or an earlier failure stands in the way. */
export class MigrationError extends BundleError {
  readonly migration: string;
  /** What took effect; null when the database is as it was before the migration. */
  readonly interruption: Interruption | null;

  constructor(
    code: string,
    message: string,
    details: {
      migration: string;
      interruption: Interruption | null;
      cause?: unknown;
      exitCode?: number;
    },
  ) {
    const { cause, exitCode = cause instanceof BundleError ? cause.exitCode : 1 } = details;
    super(code, message, { cause, exitCode });
    this.migration = details.migration;
    this.interruption = details.interruption;
  }
}

/** Which statements took effect, and how to go on. */
export function describeInterruption({
  name,
  direction,
  statements,
  resumable,
}: Interruption): string {
  const listed = statements.slice(-MOST_STATEMENTS_LISTED);
  const earlier = statements.length - listed.length;
  const lines = [
    'These statements took effect and cannot be rolled back:',
    ...(earlier > 0 ? [`  (${earlier} earlier ones)`] : []),
    ...listed.map(
      ({ sql, outcome }) => `  ${outcome === 'done' ? '' : '(outcome unknown) '}${sql}`,
    ),
  ];
  const again = direction === 'up' ? 'migrate' : `migrations:execute ${name} --down`;
  if (resumable) return [...lines, `Run "${again}" to resume after them.`].join('\n');
  return [
    ...lines,
    'Finish or undo the migration by hand, then record where the database stands:',
    `  migrations:resolve ${name} --applied`,
    `  migrations:resolve ${name} --rolled-back`,
  ].join('\n');
}

export function interrupted(interruption: Interruption): MigrationError {
  const message = `${titleOf(interruption)} was interrupted. ${describeInterruption(interruption)}`;
  const details = { migration: interruption.name, interruption };
  return new MigrationError('MIGRATION_INTERRUPTED', message, details);
}

function titleOf({ name, direction }: PlannedMigration): string {
  return direction === 'up' ? name : `Undoing ${name}`;
}

const REWRITE =
  'Correcting the entity does not change this migration. ' +
  'If no database has applied it, delete its file and run migrations:diff again.';
const LOCKED =
  'Another connection holds a lock on the table. ' +
  'End its transaction, or raise metadata_lock_timeout.';

/** `interruption` is undefined when the database could not be asked. */
export function failed(
  planned: PlannedMigration,
  cause: unknown,
  interruption: Interruption | null | undefined,
): MigrationError {
  const { name, direction } = planned;
  const queries = causesOf(cause).map((error) => error.query);
  const query = queries.find((text) => typeof text === 'string');
  const lines = [`${titleOf(planned)} failed: ${safeMessage(messageOf(cause), query ?? '')}`];
  if (query) lines.push(`The statement was: ${excerptOf(query)}`);
  if (isLockTimeout(cause)) lines.push(LOCKED);
  if (interruption === undefined)
    lines.push('The connection is gone. migrations:status will tell which statements took effect.');
  else if (interruption) lines.push(describeInterruption(interruption));
  else if (!(cause instanceof SchemaRefusedError)) lines.push('None of its changes remain.');
  else if (direction === 'up' && cause.code === 'SCHEMA_BLOCKED') lines.push(REWRITE);
  const code = cause instanceof BundleError ? cause.code : 'MIGRATION_FAILED';
  return new MigrationError(code, lines.join('\n'), {
    migration: name,
    interruption: interruption ?? null,
    cause,
  });
}

export function declined(): BundleError {
  return new BundleError('MIGRATION_DECLINED', 'Cancelled. Nothing was changed.', {
    exitCode: REFUSED_EXIT_CODE,
  });
}
