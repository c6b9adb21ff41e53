import type { Socket } from 'node:net';
import type * as Mysql from 'mysql2';
import { Semaphore } from '../../../support/semaphore.js';
import { within } from '../../../support/within.js';
import { connectFailure, poolClosed, poolExhausted } from '../errors.js';
import type { Server, Target } from '../../target/target.js';
import { identityOf, readVariables, setUpSession, type ServerFacts } from './session-setup.js';

export type MysqlClient = typeof Mysql;

/** A connection that is lent out. */
export interface Lease {
  host: Host;
  connection: Mysql.PoolConnection;
  facts: ServerFacts;
}

/** One server and its pool. Callers wait here, not in mysql2's queue, which has no timeout. */
export class Host {
  readonly server: Server;
  readonly pool: Mysql.Pool;
  readonly #client: MysqlClient;
  readonly #options: Mysql.PoolOptions;
  readonly #target: Target;
  readonly #places: Semaphore;
  readonly #known = new WeakMap<object, ServerFacts>();
  #closed = false;

  constructor(client: MysqlClient, options: Mysql.PoolOptions, target: Target, server: Server) {
    this.server = server;
    this.#client = client;
    this.#options = options;
    this.#target = target;
    this.#places = new Semaphore(target.poolSize);
    try {
      this.pool = client.createPool(options);
    } catch (error) {
      throw connectFailure(error, target, server);
    }
  }

  async lease(): Promise<Lease> {
    const place = this.#places.acquire(this.#target.acquireTimeout);
    if (place !== true && !(await place)) throw poolExhausted(this.#target);
    try {
      return await this.#connect();
    } catch (error) {
      this.#places.release();
      throw this.#closed
        ? poolClosed(this.#target)
        : connectFailure(error, this.#target, this.server);
    }
  }

  giveBack(lease: Lease, fate: 'reuse' | 'close' | 'keep'): void {
    if (fate === 'reuse') lease.connection.release();
    if (fate === 'close') lease.connection.destroy();
    this.#places.release();
  }

  /** Stops the statement that the lease is running, from a connection outside the pool. */
  async interrupt({ connection, facts }: Lease): Promise<void> {
    const other = this.#client.createConnection(this.#options).on('error', () => undefined);
    try {
      // Behind a load balancer this may be another server, where the same id is somebody else's.
      if (identityOf(await readVariables(other)) === facts.identity)
        await other.promise().query(`KILL QUERY ${Number(connection.threadId)}`);
    } finally {
      other.end(() => undefined);
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    await within(
      this.#target.connectTimeout,
      new Promise((resolve) => this.pool.end(resolve)),
      () => undefined,
    );
  }

  #connect(): Promise<Lease> {
    return new Promise((resolve, reject) => {
      this.pool.getConnection((error, connection) => {
        if (error) return reject(error);
        const facts = this.#known.get(connection);
        resolve(facts ? { host: this, connection, facts } : this.#introduce(connection));
      });
    });
  }

  async #introduce(connection: Mysql.PoolConnection): Promise<Lease> {
    // The statement that is running gets the error; without a listener it would also end the process.
    connection.on('error', () => undefined);
    // TypeORM asks for this wrapper for every statement, and mysql2 resolves a module each time to make one.
    const wrapper = connection.promise();
    connection.promise = () => wrapper;
    const timer = setTimeout(() => sever(connection), this.#target.connectTimeout);
    try {
      const facts = await setUpSession(connection, this.#target);
      this.#known.set(connection, facts);
      return { host: this, connection, facts };
    } catch (error) {
      connection.destroy();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }
}

/** Breaks the connection so that its statement fails. After `destroy()` the statement would never settle. */
export function sever(connection: Mysql.Connection): void {
  (connection as unknown as { stream: Socket }).stream.destroy(
    Object.assign(new Error('The server did not answer in time'), { code: 'ETIMEDOUT' }),
  );
}
