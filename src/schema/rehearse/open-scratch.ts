import type { QueryRunner } from 'typeorm';
import { contextOf } from '../../orm/ambient/manager-context.js';
import type { ServiceLocator } from '../../container/container.js';
import { holdConnection } from '../../orm/connections/hold-connection.js';
import { openConnection } from '../../orm/manager/open-connection.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { describeServer, queryRow } from '../dialects/mysql/server.js';
import { prepareMysqlSession } from '../dialects/mysql/session-variables.js';
import { isAnswer } from '../statements/server-errors.js';
import type { Syntax } from '../statements/tokens.js';
import { removeLeftovers } from './leftovers.js';
import { findPlace } from './place.js';
import { Scratch } from './scratch.js';

export type Rehearsed<Result> = { result: Result } | { unavailable: string };

const LOCK_WAIT_SECONDS = 30;
const REMEDY =
  'Let the account create and drop tables, or name another server in schema.scratch_connection.';

/**
 * Lends a scratch for the database of `real`, and removes it afterwards. Its statements go to the
 * configured scratch server if there is one, and else through `writer`.
 */
export async function withScratch<Result>(
  real: QueryRunner,
  writer: QueryRunner,
  work: (scratch: Scratch) => Promise<Result>,
): Promise<Rehearsed<Result>> {
  const undo: (() => Promise<unknown>)[] = [];
  try {
    let scratch: Scratch;
    try {
      const server = await describeServer(real);
      const runner = (await connectToScratchServer(real, undo)) ?? writer;
      const place = await findPlace(runner, server.collation);
      undo.push(place.leave);
      scratch = new Scratch({ real, runner, server, place, syntax: await syntaxOf(runner) });
    } catch (error) {
      const isMisconfigured = error instanceof BundleError && error.code === 'CONFIG_INVALID';
      if (isMisconfigured || !(isAnswer(error) || error instanceof BundleError)) throw error;
      return { unavailable: `${messageOf(error).replace(/\.$/, '')}. ${REMEDY}` };
    }
    return { result: await work(scratch) };
  } finally {
    await unwind(undo);
  }
}

async function unwind([first, ...later]: (() => Promise<unknown>)[]): Promise<void> {
  if (first) await unwind(later).finally(first);
}

async function connectToScratchServer(
  real: QueryRunner,
  undo: (() => Promise<unknown>)[],
): Promise<QueryRunner | undefined> {
  const context = contextOf(real.manager);
  const key = context?.configuration.schema?.scratch_connection;
  if (!context || key === undefined) return undefined;
  const container = context.container as ServiceLocator;
  const dataSource = await openConnection(container, key, { entities: false });
  const runner = dataSource.createQueryRunner('master');
  undo.push(
    () => dataSource.destroy(),
    () => runner.release(),
  );
  await holdConnection(runner);
  await prepareMysqlSession(runner, LOCK_WAIT_SECONDS);
  await removeLeftovers(runner);
  return runner;
}

export async function syntaxOf(runner: QueryRunner): Promise<Syntax> {
  const { version } = await queryRow<{ version: string }>(runner, 'SELECT VERSION() AS version');
  const [major = 0, minor = 0, patch = 0] = version.split('.').map((part) => parseInt(part, 10));
  return {
    version: major * 10_000 + minor * 100 + patch,
    isMariaDb: /mariadb/i.test(version),
  };
}
