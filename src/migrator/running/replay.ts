import { BundleError } from '../../support/bundle-error.js';
import { digest } from '../files/checksum.js';
import type { ProgressEntry } from '../history/progress.js';
import { excerptOf } from './excerpt.js';
import type { Statement } from './intercept.js';

export function checksumOf({ sql, parameters }: Statement): string {
  return digest(
    JSON.stringify([sql, parameters ?? []], (_key, value: unknown) =>
      typeof value === 'bigint' ? String(value) : value,
    ),
  );
}

/**
 * Lets a resumed migration start from the top, and picks out the statements that already took
 * effect.
 */
export class Replay {
  readonly #done: ProgressEntry[];
  #next = 0;

  constructor(done: ProgressEntry[]) {
    this.#done = done;
  }

  skips(statement: Statement): boolean {
    const expected = this.#done[this.#next];
    if (!expected) return false;
    if (expected.checksum !== checksumOf(statement))
      throw diverged(expected, `now sends\n  ${excerptOf(statement.sql)}`);
    this.#next++;
    return true;
  }

  finish(): void {
    const expected = this.#done[this.#next];
    if (expected) throw diverged(expected, 'no longer sends it.');
  }
}

function diverged({ name, sql }: ProgressEntry, difference: string): BundleError {
  const problem = `${name} cannot resume. The interrupted run applied\n  ${sql}`;
  const remedy =
    'Restore that part of the file, or put the database right by hand and run: ' +
    `migrations:resolve ${name}`;
  return new BundleError('MIGRATION_DIVERGED', `${problem}\nbut the file ${difference}\n${remedy}`);
}
