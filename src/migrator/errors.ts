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
    details: { migration: string; interruption: Interruption | null; cause?: unknown },
  ) {
    const { cause } = details;
    super(code, message, { cause, exitCode: cause instanceof BundleError ? cause.exitCode : 1 });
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
  const { name, direction } = interruption;
  const message = `${direction === 'up' ? name : `Undoing ${name}`} was interrupted. ${describeInterruption(interruption)}`;
  return new MigrationError('MIGRATION_INTERRUPTED', message, { migration: name, interruption });
}

const REWRITE =
  'Correcting the entity does not change this migration. If no database has applied it, delete its file and run migrations:diff again.';

/** `interruption` is undefined when the database could not be asked. */
export function failed(
  { name, direction }: PlannedMigration,
  cause: unknown,
  interruption: Interruption | null | undefined,
): MigrationError {
  const query = causesOf(cause).find((error) => typeof error.query === 'string')?.query as
    string | undefined;
  const lines = [
    `${direction === 'up' ? name : `Undoing ${name}`} failed: ${safeMessage(messageOf(cause), query ?? '')}`,
  ];
  if (query) lines.push(`The statement was: ${excerptOf(query)}`);
  if (isLockTimeout(cause))
    lines.push(
      'Another connection holds a lock on the table. End its transaction, or raise metadata_lock_timeout.',
    );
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
