import type { EntityManager } from 'typeorm';
import { messageOf } from '../../support/bundle-error.js';
import { within } from '../../support/within.js';
import type { Cluster } from '../connections/mysql/cluster.js';
import { ManagedMysqlDriver } from '../connections/mysql/driver.js';
import { reportServers, takesWrites, type ServerHealth } from '../connections/mysql/report.js';
import { isMysqlFamily, platformOf } from '../sql/platform.js';

export type { ServerHealth };

export interface Health {
  /** The primary answers, and takes writes unless it has been read-only from the start. */
  ok: boolean;
  milliseconds: number;
  error?: string;
  /** Set when the server answers but would refuse a write. */
  readOnly?: true;
  /** Each server, when the config names several. */
  servers?: ServerHealth[];
}

type Finding = Pick<Health, 'error' | 'readOnly'>;

const TURNED_READ_ONLY = 'The server has turned read-only, and no other takes writes.';

/** Whether writes would work, found out within `timeout` ms (2,000 by default). Never throws. */
export async function checkHealth(
  em: EntityManager,
  { timeout = 2000 }: { timeout?: number } = {},
): Promise<Health> {
  const start = performance.now();
  const cluster = clusterOf(em);
  // The replicas are asked meanwhile.
  void cluster?.replicas.start();
  const probing = probe(em, cluster).catch((error: unknown) => ({ error: messageOf(error) }));
  const late = (): Finding => ({ error: `No answer within ${timeout} ms.` });
  const finding = await within<Finding>(timeout, probing, late);
  const milliseconds = Math.round(performance.now() - start);
  const health = { ok: finding.error === undefined, milliseconds, ...finding };
  if (!cluster || cluster.size === 1) return health;
  return { ...health, servers: await reportServers(cluster, finding.error) };
}

function clusterOf({ dataSource }: EntityManager): Cluster | undefined {
  const { driver, isInitialized } = dataSource;
  return isInitialized && driver instanceof ManagedMysqlDriver ? driver.openCluster : undefined;
}

async function probe(em: EntityManager, cluster: Cluster | undefined): Promise<Finding> {
  const runner = em.dataSource.createQueryRunner('master');
  try {
    // A node that has lost its cluster still answers `SELECT 1`, but starts no transaction.
    if (isMysqlFamily(platformOf(em))) await runner.startTransaction();
    else await runner.query('SELECT 1');
  } finally {
    await runner.release();
  }
  if (!cluster || (await takesWrites(cluster))) return {};
  if (!cluster.primary.expectsWrites) return { readOnly: true };
  return { readOnly: true, error: TURNED_READ_ONLY };
}
