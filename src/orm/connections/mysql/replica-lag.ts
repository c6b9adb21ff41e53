import type { Connection, RowDataPacket } from 'mysql2';
import { errnoOf } from '../../sql/database-errors.js';
import { ask, type ServerFacts } from './server-facts.js';

const SYNTAX_ERROR = 1064;
const PRIVILEGE_NEEDED = 1227;

/** How far a replica is behind, or why that cannot be told. */
export type Lag =
  { milliseconds: number; problem?: never } | { milliseconds?: never; problem: string };

/** What the replica says of itself, which is in whole seconds. */
export async function readLag(connection: Connection, facts: ServerFacts): Promise<Lag> {
  // In a cluster, a read waits until the node has caught up.
  if (facts.isGalera || facts.isInGroup) return { milliseconds: 0 };
  try {
    return lagOf(await readChannels(connection, facts));
  } catch (error) {
    if (errnoOf(error) !== PRIVILEGE_NEEDED) throw error;
    const privilege = facts.isMariaDb ? 'SLAVE MONITOR' : 'REPLICATION CLIENT';
    const remedy = `Run GRANT ${privilege} ON *.* for the account.`;
    return { problem: `Its lag cannot be read without the privilege ${privilege}. ${remedy}` };
  }
}

async function readChannels(connection: Connection, facts: ServerFacts): Promise<RowDataPacket[]> {
  if (facts.isMariaDb) return ask(connection, 'SHOW ALL SLAVES STATUS');
  return ask(connection, 'SHOW REPLICA STATUS').catch((error: unknown) => {
    // Before MySQL 8.0.22.
    if (errnoOf(error) === SYNTAX_ERROR) return ask(connection, 'SHOW SLAVE STATUS');
    throw error;
  });
}

function lagOf(channels: RowDataPacket[]): Lag {
  if (channels.length === 0) return { problem: 'It replicates from no server.' };
  let seconds = 0;
  for (const channel of channels) {
    const receives = channel.Replica_IO_Running ?? channel.Slave_IO_Running;
    const applies = channel.Replica_SQL_Running ?? channel.Slave_SQL_Running;
    const behind: unknown = channel.Seconds_Behind_Source ?? channel.Seconds_Behind_Master;
    if (receives !== 'Yes' || applies !== 'Yes' || behind == null)
      return { problem: 'Its replication has stopped.' };
    seconds = Math.max(seconds, Number(behind));
  }
  return { milliseconds: seconds * 1000 };
}
