import type { Connection, RowDataPacket } from 'mysql2';
import type { DataSource, QueryRunner } from 'typeorm';
import type { ServiceLocator } from '../../container/container.js';
import { contextOf } from '../../orm/ambient/manager-context.js';
import { openConnection } from '../../orm/manager/open-connection.js';
import { BundleError } from '../../support/bundle-error.js';
import { queryRow } from '../dialects/mysql/server.js';
import { hasErrorNumber } from '../statements/server-errors.js';

export interface Activity {
  isQueuing: boolean;
  /** What the server is doing, and how far it has come if it says. */
  description: string;
}

const IDENTITY = "SELECT CONCAT_WS(':', @@hostname, @@port, @@server_id) AS identity";
const NO_SUCH_SESSION = 1094;

/**
 * A second connection that watches a statement and can call it off. An account needs no privilege
 * to see and interrupt its own sessions.
 */
export class Onlooker {
  readonly #dataSource: DataSource;
  readonly #runner: QueryRunner;
  readonly #connection: Connection;

  private constructor(dataSource: DataSource, runner: QueryRunner, connection: Connection) {
    this.#dataSource = dataSource;
    this.#runner = runner;
    this.#connection = connection;
  }

  /** Nothing if no second connection to the same server can be had. It is not the pool's. */
  static async open(worker: QueryRunner): Promise<Onlooker | undefined> {
    const context = contextOf(worker.manager);
    if (!context) return undefined;
    const container = context.container as ServiceLocator;
    let dataSource: DataSource;
    try {
      dataSource = await openConnection(container, context.key, { entities: false });
    } catch (error) {
      if (error instanceof BundleError) return undefined;
      throw error;
    }
    const runner = dataSource.createQueryRunner('master');
    try {
      const [own, other] = [await queryRow(runner, IDENTITY), await queryRow(worker, IDENTITY)];
      // Behind a balancer, the same number may be a stranger's session on another node.
      if (own.identity === other.identity)
        return new Onlooker(dataSource, runner, await runner.connect());
    } catch (error) {
      await dataSource.destroy();
      throw error;
    }
    await runner.release();
    await dataSource.destroy();
    return undefined;
  }

  async look(session: number): Promise<Activity> {
    const [row] = await this.#ask(
      `SELECT * FROM information_schema.PROCESSLIST WHERE ID = ${session}`,
    );
    const state = String(row?.STATE ?? '');
    // Only MariaDB has this column.
    const percent = Math.floor(Number(row?.PROGRESS ?? 0));
    return {
      isQueuing: /^Waiting for .*(metadata lock|table flush|table level lock)$/.test(state),
      description: percent > 0 ? `${state}, ${percent}%` : state,
    };
  }

  async interrupt(session: number): Promise<void> {
    await this.#ask(`KILL QUERY ${session}`).catch((error: unknown) => {
      if (!hasErrorNumber(error, NO_SUCH_SESSION)) throw error;
    });
  }

  async close(): Promise<void> {
    await this.#runner.release();
    await this.#dataSource.destroy();
  }

  /** Past the query logger, which has no use for a hundred of these in a second. */
  async #ask(sql: string): Promise<RowDataPacket[]> {
    const [rows] = await this.#connection.promise().query<RowDataPacket[]>(sql);
    return rows;
  }
}
