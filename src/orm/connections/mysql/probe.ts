import type { Connection } from 'mysql2';
import { errnoOf, hasCode } from '../../sql/database-errors.js';
import type { Target } from '../../target/target.js';
import { connectFailure } from '../connect-failure.js';
import { unavailable } from '../errors.js';
import type { Dialer } from './dialer.js';
import { readLag, type Lag } from './replica-lag.js';
import { ask, factsOf, isReadOnlyNow, readVariables, type ServerFacts } from './server-facts.js';
import { answeredWithin } from './sever.js';

export type Standing =
  | { state: 'writable' | 'read-only'; isInGroup: boolean; lag?: Lag }
  /** A server that `isStuck` keeps its connections open, and finishes no statement on them. */
  | { state: 'down'; error: Error; isStuck: boolean };

/** Shorter than the five seconds that a group takes to miss a member. */
const LONGEST_SILENCE = 3000;
const FUNCTION_REFUSED = 1123;

/** Asks one server how it stands, on a connection of its own: the pool's may all be stuck. */
export class Probe {
  readonly #dialer: Dialer;
  readonly #target: Target;
  readonly #measuresLag: boolean;
  #connection?: Connection;
  #facts?: ServerFacts;
  #closed = false;

  constructor(dialer: Dialer, target: Target) {
    this.#dialer = dialer;
    this.#target = target;
    this.#measuresLag =
      target.maxReplicaLag !== undefined && target.replicas.includes(dialer.server);
  }

  /** Never throws. */
  async ask(): Promise<Standing> {
    const wasOpen = this.#connection !== undefined;
    try {
      const connection = (this.#connection ??= await this.#dialer.connect());
      return await answeredWithin(LONGEST_SILENCE, connection, this.#question(connection));
    } catch (error) {
      this.#hangUp();
      const isStuck = hasCode(error, 'ETIMEDOUT');
      // It may be only this connection that was closed, as an idle one or by KILL.
      if (wasOpen && !isStuck && !this.#closed) return await this.ask();
      const failure = connectFailure(error, this.#target, this.#dialer.server);
      return { state: 'down', error: failure, isStuck };
    } finally {
      if (this.#closed) this.#hangUp();
    }
  }

  close(): void {
    this.#closed = true;
    this.#connection?.end(() => undefined);
    this.#connection = undefined;
  }

  async #question(connection: Connection): Promise<Standing> {
    const facts = (this.#facts ??= factsOf(await readVariables(connection)));
    if (facts.isGalera && !(await isGaleraReady(connection))) return this.#outsideCluster();
    try {
      const isReadOnly = await isReadOnlyNow(connection, facts, { asMember: true });
      const lag = this.#measuresLag ? await readLag(connection, facts) : undefined;
      return { state: isReadOnly ? 'read-only' : 'writable', isInGroup: facts.isInGroup, lag };
    } catch (error) {
      if (errnoOf(error) === FUNCTION_REFUSED) return this.#outsideCluster();
      throw error;
    }
  }

  #outsideCluster(): Standing {
    const problem = 'is recovering, has left its cluster or is cut off from the majority.';
    const error = unavailable(this.#target, `${this.#dialer.server.label} ${problem}`);
    // Galera refuses statements then. A group holds them until the majority is back.
    return { state: 'down', error, isStuck: this.#facts?.isInGroup ?? false };
  }

  #hangUp(): void {
    this.#connection?.destroy();
    this.#connection = undefined;
    this.#facts = undefined;
  }
}

async function isGaleraReady(connection: Connection): Promise<boolean> {
  const [status] = await ask(connection, "SHOW GLOBAL STATUS LIKE 'wsrep_ready'");
  return status?.Value === 'ON';
}
