import type { QueryRunner } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import { setTransactionDepth, transactionDepthOf } from '../../typeorm-internals/drivers.js';
import { dataSourceOf } from '../../typeorm-internals/new-names.js';
import { runtimeOf, type Runtime } from '../ambient/runtime.js';
import type { Isolation, PlatformRunner, SteeredRunner } from './platform-runner.js';
import { RowStream } from './row-stream.js';
import { Session } from './session.js';

export interface GuardedRunner extends SteeredRunner {
  readonly session: Session;
}

// A mixin's base must take `any[]`.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type RunnerClass<Runner> = new (...args: any[]) => Runner;
type StreamArguments = Parameters<QueryRunner['stream']>;

/** The platform's runner, with every statement and transaction step passing through a `Session`. */
export function guarded<Base extends RunnerClass<PlatformRunner>>(
  Platform: Base,
): Base & RunnerClass<GuardedRunner> {
  return class extends Platform implements GuardedRunner {
    readonly session: Session = new Session(this, requireRuntime(this));

    get depth(): number {
      return transactionDepthOf(this);
    }

    set depth(depth: number) {
      setTransactionDepth(this, depth);
    }

    override query(sql: string, parameters?: unknown, structured?: boolean): Promise<never> {
      return this.session.query(sql, parameters, structured) as Promise<never>;
    }

    override async stream(...[sql, parameters, onEnd, onError]: StreamArguments): Promise<never> {
      const rows = new RowStream();
      const filling = this.session.stream(sql, parameters, rows);
      const filled = async (): Promise<void> => {
        try {
          await filling;
        } catch (error) {
          await onError?.(error);
          throw error;
        }
        // Query builders give the connection back here, before the reader sees the end.
        await onEnd?.();
      };
      const outcome = filled();
      outcome.then(
        () => rows.finish(),
        (error: Error) => rows.fail(error),
      );
      await Promise.race([rows.started, outcome]);
      // TypeORM declares the stream of a file.
      return rows as never;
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

    override release(): Promise<void> {
      // Query builders release the runner they obtained, also when it belongs to a transaction.
      if (this.session.scopes.length > 0 || this.isReleased) return Promise.resolve();
      return this.session.release();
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

/** Every runner of a managed data source is a guarded one. */
export function sessionOfRunner(runner: QueryRunner): Session {
  return (runner as GuardedRunner).session;
}

function requireRuntime(runner: QueryRunner): Runtime {
  const runtime = runtimeOf(dataSourceOf(runner));
  if (runtime) return runtime;
  throw new BundleError('ARGUMENT_INVALID', 'This driver needs a data source of the bundle.');
}
