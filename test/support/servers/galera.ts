import { existsSync, mkdirSync, chownSync } from 'node:fs';
import { join } from 'node:path';
import {
  findProgram,
  freePort,
  LOOPBACK,
  notInstalled,
  unprivilegedAccount,
  waitUntil,
} from './host.js';
import { findMariadb, MysqlServer, planMysql, type MysqlSetup } from './mysql.js';
import { queryMysql } from './query.js';
import { disposeAll, type ServerPlan } from './server.js';

export interface Galera {
  /**
   * After `kill()` or `stop()`, a node rejoins with `start()`. The others carry on only while they
   * are a majority.
   */
  nodes: MysqlServer[];
  /**
   * Waits until the running nodes agree on who is in the cluster and have applied each other's
   * commits.
   */
  settled(): Promise<void>;
  dispose(): Promise<void>;
}

const PROVIDERS = [
  '/usr/lib/galera/libgalera_smm.so',
  '/usr/lib64/galera-4/libgalera_smm.so',
  '/usr/lib64/galera/libgalera_smm.so',
];

export async function startGalera(size = 3, setup: MysqlSetup = {}): Promise<Galera> {
  if (!findProgram(['rsync'])) notInstalled('rsync', 'rsync');
  const groupPorts = await Promise.all(Array.from({ length: size }, freePort));
  const nodes: MysqlServer[] = [];
  for (const port of groupPorts)
    nodes.push(new MysqlServer(await planNode(port, groupPorts, setup)));

  async function settled() {
    const running = nodes.filter((node) => node.pid);
    for (const node of running) {
      await waitUntil(
        `the Galera node on port ${node.port} has settled`,
        async () => (await syncedClusterSize(node.url)) === running.length,
      );
      await node.query('SET SESSION wsrep_sync_wait = 1; SELECT COUNT(*) FROM mysql.db');
    }
  }

  const dispose = () => disposeAll(nodes);
  try {
    for (const node of nodes) await node.launch();
    await settled();
  } catch (error) {
    await dispose();
    throw error;
  }
  return { nodes, settled, dispose };
}

async function planNode(
  groupPort: number,
  groupPorts: number[],
  setup: MysqlSetup,
): Promise<ServerPlan> {
  const provider = PROVIDERS.find(existsSync) ?? notInstalled('Galera', 'galera-4');
  const providerOptions = [
    `gmcast.listen_addr=tcp://${LOOPBACK}:${groupPort}`,
    `ist.recv_addr=${LOOPBACK}:${await freePort()}`,
    'gcache.size=32M',
    'pc.recovery=false',
  ];
  const options = [
    '--wsrep-on=ON',
    `--wsrep-provider=${provider}`,
    `--wsrep-provider-options=${providerOptions.join(';')}`,
    `--wsrep-cluster-name=test-${groupPorts[0]}`,
    `--wsrep-cluster-address=gcomm://${groupPorts.map((port) => `${LOOPBACK}:${port}`).join(',')}`,
    `--wsrep-node-name=node-${groupPort}`,
    `--wsrep-node-address=${LOOPBACK}:${groupPort}`,
    '--wsrep-sst-method=rsync',
    `--wsrep-sst-receive-address=${LOOPBACK}:${await freePort()}`,
    '--binlog-format=ROW',
    '--innodb-autoinc-lock-mode=2',
    ...(setup.options ?? []),
  ];
  // A root rsync daemon drops to "nobody", and then cannot write the state it receives.
  const account = unprivilegedAccount('mysql');
  const plan = await planMysql({ program: findMariadb(), ...setup, options }, account);
  let isFounding = groupPort === groupPorts[0];

  return {
    ...plan,
    async initialize(folder) {
      if (isFounding) return plan.initialize?.(folder);
      mkdirSync(join(folder, 'data'));
      if (account) chownSync(join(folder, 'data'), account.uid, account.gid);
    },
    async args(folder) {
      const args = [...(await plan.args(folder)), ...(isFounding ? ['--wsrep-new-cluster'] : [])];
      isFounding = false;
      return args;
    },
    isReady: () => syncedClusterSize(plan.url),
  };
}

/** Zero unless the node is in step with a cluster that accepts writes. */
async function syncedClusterSize(url: string): Promise<number> {
  const rows: { Variable_name: string; Value: string }[] = await queryMysql(
    url,
    "SHOW GLOBAL STATUS LIKE 'wsrep%'",
  );
  const status = Object.fromEntries(rows.map((row) => [row.Variable_name, row.Value]));
  const isSynced = status.wsrep_ready === 'ON' && status.wsrep_local_state_comment === 'Synced';
  return isSynced ? Number(status.wsrep_cluster_size) : 0;
}
