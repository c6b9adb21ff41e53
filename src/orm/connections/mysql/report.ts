import type { Cluster } from './cluster.js';
import type { Watch } from './watch.js';

/** How one server of several stood when it was last asked, at most a moment ago. */
export interface ServerHealth {
  /** Host and port. */
  address: string;
  /** A `standby` is one of `hosts` that is not in use. */
  role: 'primary' | 'standby' | 'replica';
  /** For a replica: whether it gets reads. */
  ok: boolean;
  /** With `max_replica_lag_ms`, how far a replica is behind. */
  lagMilliseconds?: number;
  error?: string;
}

/** Asks the primary. If it has turned read-only, a new connection may lead to its successor. */
export async function takesWrites(cluster: Cluster): Promise<boolean> {
  if (await askOnce(cluster)) return true;
  return cluster.primary.expectsWrites && askOnce(cluster);
}

/** `primaryError` is what a check of the primary has just found. */
export async function reportServers(
  { primary, replicas }: Cluster,
  primaryError: string | undefined,
): Promise<ServerHealth[]> {
  await replicas.start();
  const standbys = primary.watches.filter(({ host }) => host !== primary.host);
  return [
    { address: primary.host.server.label, role: 'primary', ...outcome(primaryError) },
    ...standbys.map((watch) => describe(watch, 'standby', problemOfStandby(watch))),
    ...replicas.watches.map((watch) => describe(watch, 'replica', replicas.problemOf(watch))),
  ];
}

async function askOnce(cluster: Cluster): Promise<boolean> {
  const lease = await cluster.primary.lease();
  await lease.host.sessions.check(lease.session);
  const { isReadOnly } = lease.session;
  if (isReadOnly && cluster.primary.expectsWrites) cluster.reportReadOnly(lease);
  lease.host.giveBack(lease, 'reuse');
  return !isReadOnly;
}

function problemOfStandby({ standing, error }: Watch): string | undefined {
  return standing ? error?.message : 'It has not answered yet.';
}

function describe(watch: Watch, role: ServerHealth['role'], error?: string): ServerHealth {
  const { host, standing } = watch;
  const lag = standing?.state === 'down' ? undefined : standing?.lag?.milliseconds;
  const measured = lag === undefined ? {} : { lagMilliseconds: lag };
  return { address: host.server.label, role, ...outcome(error), ...measured };
}

function outcome(error: string | undefined): Pick<ServerHealth, 'ok' | 'error'> {
  return error === undefined ? { ok: true } : { ok: false, error };
}
