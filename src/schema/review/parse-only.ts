import type { QueryRunner } from 'typeorm';
import { hasErrorNumber, isAnswer } from '../statements/server-errors.js';

const SYNTAX_ERROR = 1064;

/** What the server says against a statement that it is given to read, and not to run. */
export async function objectionTo(runner: QueryRunner, sql: string): Promise<unknown> {
  try {
    // As bytes, the text needs no escapes, which depend on the session's mode.
    const text = `CONVERT(X'${Buffer.from(sql).toString('hex')}' USING utf8mb4)`;
    await runner.query(`SET @typeorm_bundle_text = ${text}`);
    await runner.query('PREPARE typeorm_bundle_parsed FROM @typeorm_bundle_text');
    await runner.query('DEALLOCATE PREPARE typeorm_bundle_parsed');
    return undefined;
  } catch (error) {
    if (isAnswer(error)) return error;
    throw error;
  }
}

export async function syntaxErrorIn(runner: QueryRunner, sql: string): Promise<unknown> {
  const error = await objectionTo(runner, sql);
  return hasErrorNumber(error, SYNTAX_ERROR) ? error : undefined;
}
