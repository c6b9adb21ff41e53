import type { QueryRunner } from 'typeorm';
import { platformOf } from '../../orm/sql/platform.js';
import type { GuardedRunner } from '../../orm/transactions/guarded-runner.js';
import { inNewScope } from '../../orm/transactions/run-scope.js';

export interface Statement {
  sql: string;
  parameters: unknown;
  /** The caller expects TypeORM's `QueryResult`, and not the bare rows. */
  structured?: boolean;
  send(): Promise<unknown>;
}

export type Interceptor = (statement: Statement) => Promise<unknown>;

/**
 * A view of the runner whose statements go straight to the connection.
 * It cannot start or end TypeORM's transactions.
 */
export function bypass(runner: QueryRunner): QueryRunner {
  return Object.create(runner, {
    query: { value: (runner as GuardedRunner).unguardedQuery.bind(runner) },
    connect: { value: runner.connect.bind(runner) },
  }) as QueryRunner;
}

/**
 * While `work` runs, passes every statement of `main`, and of any runner that its data source hands
 * out, through an interceptor. `interceptorFor` gets each runner before it is wrapped. Only these
 * instances change, and only for that time.
 */
export async function intercepting<T>(
  main: QueryRunner,
  interceptorFor: (runner: QueryRunner) => Interceptor,
  work: () => Promise<T>,
): Promise<T> {
  const { dataSource } = main;
  const unfinished = new Set<Promise<unknown>>();

  /**
   * Below the runner's own turn-taking, since a queue above it could wait for a statement that
   * waits for the queue.
   */
  function wrap(runner: GuardedRunner): () => void {
    const interceptor = interceptorFor(runner);
    const query = runner.unguardedQuery.bind(runner);
    let last = Promise.resolve<unknown>(undefined);
    return override(runner, 'unguardedQuery', (sql, parameters, structured) => {
      // One at a time, as the connection would take them anyway, so that records and statements
      // stay in step.
      const result = last.then(() =>
        interceptor({
          sql,
          parameters,
          structured,
          send: () => query(sql, parameters, structured),
        }),
      );
      const settled: Promise<unknown> = (last = result
        .catch(() => undefined)
        .then(() => unfinished.delete(settled)));
      unfinished.add(settled);
      return result;
    });
  }

  const createRunner = dataSource.createQueryRunner.bind(dataSource);
  // SQLite has one connection, where another runner would wait for the migration's own transaction
  // to end.
  const alone = platformOf(dataSource) === 'sqlite';
  const undo = [
    wrap(main as GuardedRunner),
    override(dataSource, 'createQueryRunner', () => {
      if (alone) return main;
      const runner = createRunner('master');
      wrap(runner as GuardedRunner);
      return runner;
    }),
  ];
  try {
    return await (alone
      ? inNewScope(main.manager, 'operation', (scope) => scope.enter(work))
      : work());
  } finally {
    // Statements that the migration did not await, or that Promise.all left behind when one failed.
    while (unfinished.size > 0) await Promise.all(unfinished);
    undo.forEach((restore) => restore());
  }
}

/** Replaces a method of one object, and gives the function that puts it back. */
export function override<Target extends object, Key extends keyof Target>(
  target: Target,
  key: Key,
  value: Target[Key],
): () => void {
  const own = Object.getOwnPropertyDescriptor(target, key);
  Object.defineProperty(target, key, { value, configurable: true, writable: true });
  return () =>
    void (own ? Object.defineProperty(target, key, own) : Reflect.deleteProperty(target, key));
}
