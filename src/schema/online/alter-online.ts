import type { QueryRunner } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import type { Patience } from '../live/patience.js';
import { METHOD_REFUSED, methodsFor, withMethod } from '../statements/algorithms.js';
import type { Definition } from '../statements/definition.js';
import { hasErrorNumber } from '../statements/server-errors.js';
import { alterKeys, assertNoOrphans, dropping, keysAddedBy } from './foreign-keys.js';
import { handOver } from './hand-over.js';
import { clausesForTool } from './tool-rules.js';

/** Alters a table without holding writers up, or throws. */
export async function alterOnline(
  runner: QueryRunner,
  patience: Patience,
  definition: Definition,
  isForTool: boolean,
): Promise<unknown> {
  const { table, others } = definition;
  const patiently = (attempt: () => Promise<unknown>): Promise<unknown> =>
    patience.run(runner, [table, ...others], attempt);
  const clauses = isForTool && clausesForTool(definition);
  if (clauses) return handOver(runner, patience, table, clauses);

  const keys = keysAddedBy(definition);
  if (keys) {
    const additions = keys.map(({ sql }) => sql);
    await patiently(() => alterKeys(runner, table, additions));
    return assertNoOrphans(runner, table, keys).catch(async (error: unknown) => {
      await patiently(() => alterKeys(runner, table, keys.map(dropping)));
      throw error;
    });
  }

  // The real table may differ from its empty copy, so the server is told what it may not do.
  for (const method of methodsFor(definition).filter(({ blocks }) => blocks === 'nothing')) {
    try {
      return await patiently(() => runner.query(withMethod(definition, method)));
    } catch (error) {
      if (!hasErrorNumber(error, ...METHOD_REFUSED)) throw error;
    }
  }
  const problem = `The server can make this change to ${table.name} only by holding writers up.`;
  throw new BundleError('ONLINE_FAILED', `${problem} It was not made.`);
}
