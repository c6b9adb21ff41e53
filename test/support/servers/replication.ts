import { LOOPBACK, waitUntil } from './host.js';
import { findMariadb, findMysql8, MysqlServer, planMysql, type MysqlSetup } from './mysql.js';
import { disposeAll } from './server.js';

const VENDORS = {
  MariaDB: {
    program: findMariadb,
    options: ['--binlog-format=ROW'],
    follow: `CHANGE MASTER TO MASTER_HOST = ?, MASTER_PORT = ?, MASTER_USER = 'root',
      MASTER_USE_GTID = slave_pos, MASTER_CONNECT_RETRY = 1`,
    position: 'SELECT @@gtid_binlog_pos AS position',
    wait: 'SELECT MASTER_GTID_WAIT(?, 1) AS outcome',
  },
  MySQL: {
    program: findMysql8,
    options: ['--gtid-mode=ON', '--enforce-gtid-consistency=ON'],
    follow: `CHANGE REPLICATION SOURCE TO SOURCE_HOST = ?, SOURCE_PORT = ?, SOURCE_USER = 'root',
      SOURCE_AUTO_POSITION = 1, SOURCE_CONNECT_RETRY = 1`,
    position: 'SELECT @@GLOBAL.gtid_executed AS position',
    wait: 'SELECT WAIT_FOR_EXECUTED_GTID_SET(?, 1) AS outcome',
  },
};

export type Vendor = keyof typeof VENDORS;

export class Replica extends MysqlServer {
  /** Stops applying the primary's changes. The replica goes on answering, from stale data. */
  async pause(): Promise<void> {
    await this.query('STOP REPLICA SQL_THREAD');
  }

  async resume(): Promise<void> {
    await this.query('START REPLICA');
  }
}

export interface Replication {
  primary: MysqlServer;
  replicas: Replica[];
  /** Waits until the replicas, by default all, have applied what the primary has committed. */
  caughtUp(replicas?: Replica[]): Promise<void>;
  dispose(): Promise<void>;
}

/** A primary and its asynchronous replicas, which are `read_only` for every account but root. */
export async function startReplication(
  replicaCount = 1,
  { vendor: name = 'MariaDB', ...setup }: MysqlSetup & { vendor?: Vendor } = {},
): Promise<Replication> {
  const vendor = VENDORS[name];
  const plan = (...options: string[]) =>
    planMysql({
      program: vendor.program(),
      ...setup,
      options: [...options, ...vendor.options, ...(setup.options ?? [])],
    });
  const primary = new MysqlServer(await plan('--server-id=1', '--log-bin=binlog'));
  const replicas: Replica[] = [];
  for (let index = 0; index < replicaCount; index++) {
    const options = [`--server-id=${index + 2}`, '--relay-log=relay', '--read-only'];
    replicas.push(new Replica(await plan(...options)));
  }

  async function caughtUp(awaited = replicas) {
    const [{ position }] = await primary.query(vendor.position);
    for (const replica of awaited) {
      const hasApplied = async () => {
        const [{ outcome }] = await replica.query(vendor.wait, [position]);
        return Number(outcome) === 0;
      };
      await waitUntil(`the replica on port ${replica.port} has caught up`, hasApplied, 60);
    }
  }

  const dispose = () => disposeAll([primary, ...replicas]);
  try {
    await Promise.all([primary, ...replicas].map((server) => server.launch()));
    for (const replica of replicas) {
      await replica.query(vendor.follow, [LOOPBACK, primary.port]);
      await replica.resume();
    }
  } catch (error) {
    await dispose();
    throw error;
  }
  return { primary, replicas, caughtUp, dispose };
}
