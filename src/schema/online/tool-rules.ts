import type { QueryRunner } from 'typeorm';
import { messageOf } from '../../support/bundle-error.js';
import { queryRow } from '../dialects/mysql/server.js';
import { clausesOf, readColumnClause } from '../statements/clauses.js';
import { quoteTable, type TableName } from '../statements/cursor.js';
import type { Definition } from '../statements/definition.js';
import { hasErrorNumber, isAnswer, isDenied } from '../statements/server-errors.js';
import { hasWords, textOf, tokenize, type Token } from '../statements/tokens.js';
import { copiesOf, triggersOf } from './copies.js';
import { connectionFault, isToolInstalled } from './percona-tool.js';

/** A server with a binary log, and without `log_bin_trust_function_creators`. */
const TRIGGERS_NOT_TRUSTED = 1419;

/** The tool skips the rows that break a rule, and empties a column that is renamed. */
const UNSAFE_WORDS = ['UNIQUE', 'PRIMARY', 'REFERENCES', 'CHECK', 'RENAME', 'PARTITION', 'DROP'];

/** What the tool takes as `--alter`; nothing if it cannot be trusted with the statement. */
export function clausesForTool(definition: Definition): string | undefined {
  const { verb, tokens, table, body } = definition;
  if (verb === 'create-index' && !hasWords(tokens, 'UNIQUE'))
    return `ADD ${textOf(tokens.slice(1, table.start - 1))} ${textOf(tokens.slice(body))}`;
  const clauses = clausesOf(definition);
  return clauses.length > 0 && clauses.every(isHarmless) ? textOf(tokens.slice(body)) : undefined;
}

function isHarmless(clause: Token[]): boolean {
  if (UNSAFE_WORDS.some((word) => hasWords(clause, word))) return false;
  const column = readColumnClause(clause);
  if (!column) return !hasWords(clause, 'ENGINE') || hasWords(clause, 'INNODB');
  const numbersRows = column.action === 'add' && hasWords(clause, 'AUTO_INCREMENT');
  return column.column === column.newName && !numbersRows;
}

/** Why the tool could not work on any table, here and as this account. */
export async function whyToolCannotRun(runner: QueryRunner): Promise<string | undefined> {
  if (!(await isToolInstalled())) return 'is not on the PATH. Install percona-toolkit.';
  const { home } = await queryRow<{ home: string }>(runner, 'SELECT DATABASE() AS home');
  // No table has an empty name, so none has this copy. The server looks at privileges first.
  const absent = copiesOf(home, '').fresh;
  const path = quoteTable(absent);
  try {
    await runner.query(`CREATE TRIGGER ${path} AFTER INSERT ON ${path} FOR EACH ROW DO 0`);
  } catch (error) {
    if (isDenied(error) || hasErrorNumber(error, TRIGGERS_NOT_TRUSTED))
      return `this account may not create its triggers: ${messageOf(error)}`;
    if (!isAnswer(error)) throw error;
  }
  const fault = await connectionFault(runner, absent);
  return fault && `cannot sign in: ${fault}`;
}

/** Why the tool cannot work on this table, or cannot leave it as it should be. */
export async function obstacleToTool(
  runner: QueryRunner,
  table: TableName,
): Promise<string | undefined> {
  const shown = await queryRow(runner, `SHOW CREATE TABLE ${quoteTable(table)}`);
  const tokens = tokenize(shown['Create Table'] ?? '');
  const { home } = await queryRow<{ home: string }>(runner, 'SELECT DATABASE() AS home');
  const triggers = await triggersOf(runner, copiesOf(table.database ?? home, table.name));
  const hasNamedCheck = tokens.some(
    ({ key }, index) => key === 'CONSTRAINT' && tokens[index + 2]?.key === 'CHECK',
  );
  if (!hasWords(tokens, 'PRIMARY', 'KEY')) return 'has no primary key';
  if (!hasWords(tokens, 'ENGINE', '=', 'INNODB')) return 'is not an InnoDB table';
  if (hasWords(tokens, 'SYSTEM', 'VERSIONING')) return 'keeps a history, which a copy would lose';
  if (triggers.some(({ feedsCopy }) => !feedsCopy)) return 'has triggers of its own';
  return hasNamedCheck ? 'has checks, whose names a copy cannot keep' : undefined;
}
