import type { PoolOptions } from 'mysql2';
import type { Server, Target } from '../../target/target.js';
import { connectFailure } from '../connect-failure.js';
import { isTransient, unavailable } from '../errors.js';
import { loadClient } from '../load-client.js';
import { Dialer, type MysqlClient } from './dialer.js';
import { Probe } from './probe.js';
import { ask } from './server-facts.js';

/** Runs `sql` on the primary, without opening the target's database, which may not exist. */
export async function runOnServer(target: Target, extra: PoolOptions, sql: string): Promise<void> {
  const client = loadClient(target) as MysqlClient;
  const dialerFor = (server: Server): Dialer =>
    new Dialer(client, extra, target, { ...server, database: undefined });
  const dialer = await primaryAmong(target.primaries.map(dialerFor), target);
  const connection = await dialer.connect().catch((error: unknown) => {
    throw connectFailure(error, target, dialer.server);
  });
  try {
    await ask(connection, sql);
  } finally {
    connection.end(() => undefined);
  }
}

async function primaryAmong(dialers: Dialer[], target: Target): Promise<Dialer> {
  let failure: Error | undefined;
  for (const dialer of dialers) {
    if (dialers.length === 1) return dialer;
    const probe = new Probe(dialer, target);
    const standing = await probe.ask();
    probe.close();
    if (standing.state === 'writable') return dialer;
    if (standing.state === 'down' && (!failure || isTransient(failure))) failure = standing.error;
  }
  throw failure ?? unavailable(target, 'none of the hosts is a primary: all are read-only.');
}
