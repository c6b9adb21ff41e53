import { LOOPBACK, waitUntil } from './host.js';
import { findMariadb, MysqlServer, planMysql, type MysqlSetup } from './mysql.js';
import { disposeAll } from './server.js';

export class Replica extends MysqlServer {
  /** Stops applying the primary's changes. The replica goes on answering, from stale data. */
  async pause(): Promise<void> {
    await this.query('STOP SLAVE SQL_THREAD');
  }

  async resume(): Promise<void> {
    await this.query('START SLAVE');
  }
}

export interface Replication {
  primary: MysqlServer;
  replicas: Replica[];
  /** Waits until the replicas, by default all, have applied what the primary has committed. */
  caughtUp(replicas?: Replica[]): Promise<void>;
  dispose(): Promise<void>;
}

/**
 * A MariaDB primary and its asynchronous replicas. They are `read_only`, which binds every account
 * but root.
 */
export async function startReplication(
  replicaCount = 1,
  setup: MysqlSetup = {},
): Promise<Replication> {
  const plan = (...options: string[]) =>
    planMysql({
      program: findMariadb(),
      ...setup,
      options: [...options, ...(setup.options ?? [])],
    });
  const primary = new MysqlServer(
    await plan('--server-id=1', '--log-bin=binlog', '--binlog-format=ROW'),
  );
  const replicas: Replica[] = [];
  for (let index = 0; index < replicaCount; index++) {
    replicas.push(
      new Replica(await plan(`--server-id=${index + 2}`, '--relay-log=relay', '--read-only')),
    );
  }

  async function caughtUp(awaited = replicas) {
    const [{ position }] = await primary.query('SELECT @@gtid_binlog_pos AS position');
    for (const replica of awaited) {
      await waitUntil(
        `the replica on port ${replica.port} has caught up`,
        async () => {
          const [{ outcome }] = await replica.query('SELECT MASTER_GTID_WAIT(?, 1) AS outcome', [
            position,
          ]);
          return Number(outcome) === 0;
        },
        60,
      );
    }
  }

  const dispose = () => disposeAll([primary, ...replicas]);
  try {
    for (const server of [primary, ...replicas]) await server.launch();
    for (const replica of replicas) {
      await replica.query(
        "CHANGE MASTER TO MASTER_HOST = ?, MASTER_PORT = ?, MASTER_USER = 'root', " +
          'MASTER_USE_GTID = slave_pos, MASTER_CONNECT_RETRY = 1',
        [LOOPBACK, primary.port],
      );
      await replica.resume();
    }
  } catch (error) {
    await dispose();
    throw error;
  }
  return { primary, replicas, caughtUp, dispose };
}
