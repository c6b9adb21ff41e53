import type { Warn } from '../../ambient/types.js';
import { firstServerOf, type Server, type Target } from '../../target/target.js';
import type { Dialer } from './dialer.js';
import { ElectedPrimary } from './elected-primary.js';
import { Host, type Lease } from './host.js';
import { SinglePrimary, type Primary } from './primary.js';
import { Replicas } from './replicas.js';
import type { Watch } from './watch.js';

/** All the servers of one connection section. */
export class Cluster {
  readonly primary: Primary;
  readonly replicas: Replicas;
  readonly size: number;

  constructor(target: Target, dialerFor: (server: Server) => Dialer, warn: Warn) {
    const hostFor = (server: Server): Host => new Host(dialerFor(server), target);
    const first = hostFor(firstServerOf(target));
    const others = target.primaries.slice(1).map(hostFor);
    this.primary =
      others.length === 0
        ? new SinglePrimary(first, target)
        : new ElectedPrimary([first, ...others], target, warn);
    this.replicas = new Replicas(target.replicas.map(hostFor), target, warn);
    this.size = target.primaries.length + target.replicas.length;
  }

  /** The next replica that can be used, else the primary. */
  async leaseForReads(): Promise<Lease> {
    return (await this.replicas.lease()) ?? this.primary.lease();
  }

  /** A connection to `host` broke. */
  reportLoss(host: Host): void {
    host.sessions.doubtIdle();
    void this.#watchOf(host)?.check();
  }

  /** `host` does no work at present. */
  reportDown(host: Host, error: Error): void {
    host.sessions.retire();
    const watch = this.#watchOf(host);
    if (!watch?.error) watch?.report({ state: 'down', error, isStuck: false });
  }

  /** The lease's server refused a write. */
  reportReadOnly({ host, facts }: Lease): void {
    if (this.replicas.watches.some((watch) => watch.host === host)) return;
    host.sessions.retire();
    this.#watchOf(host)?.reportRefusedWrite(facts.isInGroup);
  }

  async close(): Promise<void> {
    await Promise.all([this.primary.close(), this.replicas.close()]);
  }

  #watchOf(host: Host): Watch | undefined {
    return [...this.primary.watches, ...this.replicas.watches].find((watch) => watch.host === host);
  }
}
