import { within } from '../../../support/within.js';
import type { Warn } from '../../ambient/types.js';
import { hasCode } from '../../sql/database-errors.js';
import type { Target } from '../../target/target.js';
import type { Host, Lease } from './host.js';
import { Watch } from './watch.js';

/** How long the first read waits to hear from the replicas before it goes without some. */
const FIRST_ANSWER = 1000;

/** Shares reads among the replicas that answer and are not too far behind. */
export class Replicas {
  readonly watches: Watch[];
  readonly #maxLag: number | undefined;
  readonly #warn: Warn;
  readonly #leftOut = new Set<Watch>();
  #usable: Watch[] = [];
  #start?: Promise<unknown>;
  #turn = 0;

  constructor(hosts: Host[], target: Target, warn: Warn) {
    this.watches = hosts.map((host) => new Watch(host, target, () => this.#reconsider()));
    this.#maxLag = target.maxReplicaLag;
    this.#warn = warn;
  }

  /** A process that never reads, such as a command, opens no connection to a replica. */
  start(): Promise<unknown> {
    const checkAll = (): Promise<unknown> =>
      Promise.all(this.watches.map((watch) => watch.check()));
    return (this.#start ??= within(FIRST_ANSWER, checkAll(), () => undefined));
  }

  /** Undefined when none can be used. */
  async lease(): Promise<Lease | undefined> {
    await this.start();
    for (let left = this.watches.length; left > 0; left--) {
      const watch = this.#usable[this.#turn++ % this.#usable.length];
      if (!watch) break;
      try {
        return await watch.host.lease();
      } catch (error) {
        if (hasCode(error, 'POOL_EXHAUSTED') || hasCode(error, 'CONNECTION_CLOSED')) throw error;
        const isNews = !this.#leftOut.has(watch);
        if (isNews) watch.report({ state: 'down', error: error as Error, isStuck: false });
      }
    }
    return undefined;
  }

  /** Why the replica gets no reads, if it does not. */
  problemOf({ standing }: Watch): string | undefined {
    if (!standing) return 'It has not answered yet.';
    if (standing.state === 'down') return standing.error.message;
    const { lag } = standing;
    if (lag === undefined || this.#maxLag === undefined) return undefined;
    if (lag.problem !== undefined) return lag.problem;
    if (lag.milliseconds <= this.#maxLag) return undefined;
    return `It is ${lag.milliseconds} ms behind, and max_replica_lag_ms is ${this.#maxLag}.`;
  }

  async close(): Promise<void> {
    await Promise.all(this.watches.map((watch) => watch.close()));
  }

  #reconsider(): void {
    this.#usable = this.watches.filter((watch) => this.problemOf(watch) === undefined);
    for (const watch of this.watches) {
      const { host } = watch;
      if (watch.isStuck) host.severAll();
      if (this.#usable.includes(watch)) {
        if (this.#leftOut.delete(watch)) this.#warn(`The replica ${host.server.label} is back`);
      } else if (watch.standing && !this.#leftOut.has(watch)) {
        this.#leftOut.add(watch);
        this.#warn(`Leaving out the replica ${host.server.label}`, this.problemOf(watch));
        host.leave();
      }
    }
  }
}
