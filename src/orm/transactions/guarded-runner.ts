import type { ReadStream } from 'node:fs';
import type { QueryRunner } from 'typeorm';
import type { Runtime } from '../ambient/runtime.js';
import { Session } from './session.js';

export type Isolation = 'READ UNCOMMITTED' | 'READ COMMITTED' | 'REPEATABLE READ' | 'SERIALIZABLE';

/** What each platform's runner adds to TypeORM's. */
export interface PlatformRunner extends QueryRunner {
  /** The connection's settings may have changed: it has no statement timeout and never returns to the pool. */
  held: boolean;
  /** Gives up the connection, and with it any open transaction. */
  discardConnection(): void;
  /** How much of an open transaction a failed statement took with it. */
  damageFrom(error: unknown): 'none' | 'level' | 'all';
}

export interface GuardedRunner extends PlatformRunner {
  readonly session: Session;
  /** How many transactions and savepoints are open. */
  depth: number;
  unguardedQuery(sql: string, parameters: unknown, structured?: boolean): Promise<unknown>;
  unguardedStart(isolation?: Isolation): Promise<void>;
  unguardedCommit(): Promise<void>;
  unguardedRollback(): Promise<void>;
  unguardedRelease(): Promise<void>;
}

// A mixin's base must take `any[]`.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type RunnerClass<Runner> = new (...args: any[]) => Runner;

/** The platform's runner, with every statement and every transaction step passing through a `Session`. */
export function guarded(Base: RunnerClass<PlatformRunner>): RunnerClass<GuardedRunner> {
  return class extends Base {
    declare transactionDepth: number;
    readonly session: Session = new Session(
      this,
      (this.dataSource as unknown as { runtime: Runtime }).runtime,
    );

    get depth(): number {
      return this.transactionDepth;
    }

    set depth(depth: number) {
      Object.assign(this, { transactionDepth: depth, isTransactionActive: depth > 0 });
    }

    override query(sql: string, parameters?: unknown, structured?: boolean): Promise<never> {
      return this.session.execute(sql, parameters, structured) as Promise<never>;
    }

    override async stream(...args: Parameters<QueryRunner['stream']>): Promise<ReadStream> {
      this.session.assertUsable(this.session.currentScope());
      return super.stream(...args);
    }

    override startTransaction(isolation?: Isolation): Promise<void> {
      return this.session.byHand(() => this.session.levels.begin(isolation));
    }

    override commitTransaction(): Promise<void> {
      return this.session.endByHand(() => this.session.levels.commit());
    }

    override rollbackTransaction(): Promise<void> {
      return this.session.endByHand(() => this.session.levels.rollBack());
    }

    override async release(): Promise<void> {
      // Query builders release the runner they obtained, also when it belongs to a transaction.
      if (this.session.scopes.length === 0 && !this.isReleased) await this.session.release();
    }

    unguardedQuery(sql: string, parameters: unknown, structured?: boolean): Promise<unknown> {
      return super.query(sql, parameters as unknown[], structured as true);
    }

    unguardedStart(isolation?: Isolation): Promise<void> {
      return super.startTransaction(isolation);
    }

    unguardedCommit(): Promise<void> {
      return super.commitTransaction();
    }

    unguardedRollback(): Promise<void> {
      return super.rollbackTransaction();
    }

    unguardedRelease(): Promise<void> {
      return super.release();
    }
  };
}
