import { BundleError } from '../../../support/bundle-error.js';
import type { Warn } from '../../ambient/runtime.js';
import { isTransient } from '../errors.js';
import { withConnectRetries } from '../retry.js';
import type { Target } from '../../target/target.js';
import type { Host, Lease } from './host.js';

const PROBE_INTERVAL = 1000;

/** Chooses a server for each connection, and steers around the ones that are down. */
export class Cluster {
  readonly #target: Target;
  readonly #warn: Warn;
  readonly #primaries: Host[];
  readonly #replicas: Host[];
  /** Replicas that are left out, each with the timer of its next probe. */
  readonly #leftOut = new Map<Host, NodeJS.Timeout>();
  #writer: Host;
  #nextReplica = 0;

  constructor(target: Target, primaries: Host[], replicas: Host[], warn: Warn) {
    this.#target = target;
    this.#primaries = primaries;
    this.#replicas = replicas;
    this.#warn = warn;
    this.#writer = primaries[0] as Host;
  }

  /** All writes go to one server until it fails, because Galera nodes that write the same rows conflict. */
  get writer(): Host {
    return this.#writer;
  }

  get size(): number {
    return this.#primaries.length + this.#replicas.length;
  }

  leasePrimary(): Promise<Lease> {
    return withConnectRetries(this.#target.connectRetries, () => this.#tryEachPrimary());
  }

  /** The next replica that answers, else the primary. */
  async leaseReplica(): Promise<Lease> {
    for (;;) {
      const usable = this.#replicas.filter((replica) => !this.#leftOut.has(replica));
      if (usable.length === 0) return this.leasePrimary();
      const host = usable[this.#nextReplica++ % usable.length] as Host;
      try {
        return await host.lease();
      } catch (error) {
        if (
          error instanceof BundleError &&
          ['POOL_EXHAUSTED', 'CONNECTION_CLOSED'].includes(error.code)
        )
          throw error;
        this.reportDown(host, error);
      }
    }
  }

  reportDown(host: Host, error: unknown): void {
    if (host === this.#writer && this.#primaries.length > 1) {
      this.#writer = this.#primaries[
        (this.#primaries.indexOf(host) + 1) % this.#primaries.length
      ] as Host;
      this.#warn(`Moving from ${host.server.label} to ${this.#writer.server.label}`, error);
    } else if (this.#replicas.includes(host) && !this.#leftOut.has(host)) {
      this.#warn(`Leaving out the replica ${host.server.label} until it answers`, error);
      this.#probeLater(host);
    }
  }

  async close(): Promise<void> {
    for (const timer of this.#leftOut.values()) clearTimeout(timer);
    this.#leftOut.clear();
    await Promise.all([...this.#primaries, ...this.#replicas].map((host) => host.close()));
  }

  async #tryEachPrimary(): Promise<Lease> {
    for (let left = this.#primaries.length - 1; ; left--) {
      const host = this.#writer;
      try {
        return await host.lease();
      } catch (error) {
        if (!isTransient(error)) throw error;
        this.reportDown(host, error);
        if (left === 0) throw error;
      }
    }
  }

  #probeLater(host: Host): void {
    const probe = async (): Promise<void> => {
      try {
        const lease = await host.lease();
        await lease.connection
          .promise()
          .query({ sql: 'DO 1', timeout: this.#target.connectTimeout })
          .finally(() => host.giveBack(lease, 'close'));
        if (this.#leftOut.delete(host)) this.#warn(`The replica ${host.server.label} is back`);
      } catch {
        if (this.#leftOut.has(host)) this.#probeLater(host);
      }
    };
    this.#leftOut.set(host, setTimeout(() => void probe(), PROBE_INTERVAL).unref());
  }
}
