import type { QueryRunner } from 'typeorm';
import type { RowStream } from './row-stream.js';

export type Isolation = 'READ UNCOMMITTED' | 'READ COMMITTED' | 'REPEATABLE READ' | 'SERIALIZABLE';

/** What each platform's runner adds to TypeORM's. */
export interface PlatformRunner extends QueryRunner {
  /**
   * The connection's settings may have changed: it has no statement timeout and is never reused.
   */
  held: boolean;
  /**
   * Runs a statement and puts its rows into `rows`. It settles when the connection is free again.
   */
  pump(sql: string, parameters: unknown, rows: RowStream): Promise<void>;
  /** Gives up the connection, and with it any open transaction. */
  discardConnection(): void;
  /** How much of an open transaction a failed statement took with it. */
  damageFrom(error: unknown): 'none' | 'level' | 'all';
}

/** A runner whose own steps are open only to its session. */
export interface SteeredRunner extends PlatformRunner {
  /** How many transactions and savepoints are open. */
  depth: number;
  unguardedQuery(sql: string, parameters: unknown, structured?: boolean): Promise<unknown>;
  unguardedStart(isolation?: Isolation): Promise<void>;
  unguardedCommit(): Promise<void>;
  unguardedRollback(): Promise<void>;
  unguardedRelease(): Promise<void>;
}
