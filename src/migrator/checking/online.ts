import type { QueryRunner } from 'typeorm';
import { admitOnline, refusedOnline, type Candidate } from '../../schema/online/admit.js';
import { INSTANT, UNKNOWN, type Cost } from '../../schema/statements/algorithms.js';
import { readDefinition } from '../../schema/statements/definition.js';
import { splitAt, tokenize } from '../../schema/statements/tokens.js';
import type { Rehearsed, RehearsedStatement } from './rehearsed.js';

/** Changing fewer rows than this takes only a moment. */
const FEW_ROWS = 1000;
/** These wait for their table as politely as an ALTER does, and then take no time. */
const TAKES_NO_TIME =
  /^\s*(set|grant|revoke|(create|drop)\b[^(]*\b(trigger|procedure|function))\b/i;

/** Throws unless every statement can run beside writers. Resolves to those that need the tool. */
export async function admitToOnlineRun(
  runner: QueryRunner,
  results: Rehearsed[],
): Promise<Set<string>> {
  const unseen = results.flatMap(({ migration, concerns }) =>
    concerns.map(({ message }) => `${migration.name} may block writers. ${message}.`),
  );
  if (unseen.length > 0) throw refusedOnline(unseen);
  const candidates = results.flatMap(({ migration, statements }) =>
    statements.map((statement): Candidate => ({
      sql: statement.sentAs ?? statement.sql,
      label: `${migration.name}: ${statement.excerpt}`,
      cost: costOf(statement),
      dependsOnRows: statement.dependsOnRows ?? false,
    })),
  );
  return admitOnline(runner, candidates);
}

function costOf({ sql, impact, rejection }: RehearsedStatement): Cost {
  if (rejection || TAKES_NO_TIME.test(sql)) return INSTANT;
  // Several statements in one text go to the server as they are.
  if (!impact || splitAt(tokenize(sql), ';').length > 1) return UNKNOWN;
  return !readDefinition(sql) && impact.rows < FEW_ROWS ? INSTANT : impact;
}
