import { isConnectionLost, wasNeverSent } from '../sql/database-errors.js';
import { isMysqlFamily, platformOf } from '../sql/platform.js';
import type { Runtime } from '../ambient/runtime.js';
import { runCallbacks } from './callbacks.js';
import {
  commitOutcomeUnknown,
  controlRefused,
  implicitCommitRefused,
  transactionAborted,
  transactionEnded,
} from './errors.js';
import type { GuardedRunner } from './guarded-runner.js';
import { Ledger } from './ledger.js';
import { Levels } from './levels.js';
import { Scope, withHooks } from './scope.js';
import { changesData, statementKind, type StatementKind } from '../sql/statement-kind.js';

/** Decides whether and when each statement of one query runner may run, and notes what it did. */
export class Session {
  readonly runner: GuardedRunner;
  readonly runtime: Runtime;
  readonly ledger = new Ledger();
  readonly levels = new Levels(this);
  /** The open transactions and operations, outermost first. */
  readonly scopes: Scope[] = [];
  /** The runner was made for one transaction or operation, and ends with it. */
  borrowed = false;
  writeCount = 0;
  #base?: Scope;
  #running = 0;
  #drained: (() => void)[] = [];
  /** SQL of the user's own began a transaction or locked tables. */
  #leftOpen = false;

  constructor(runner: GuardedRunner, runtime: Runtime) {
    this.runner = runner;
    this.runtime = runtime;
  }

  /** The scope that the calling code belongs to on this connection. */
  currentScope(): Scope {
    let ambient = this.runtime.ambient.scope;
    while (ambient && ambient.session !== this) ambient = ambient.enclosing;
    const live = ambient?.live();
    if (live === 'ended' || (this.borrowed && this.scopes.length === 0 && !live))
      throw transactionEnded();
    return (
      live ??
      this.scopes.findLast(({ kind }) => kind === 'transaction') ??
      (this.borrowed ? (this.scopes[0] as Scope) : this.#baseScope())
    );
  }

  assertUsable(scope: Scope): void {
    scope.assertLive();
    if (this.ledger.damage) throw transactionAborted(this.ledger.damage.error);
  }

  async execute(sql: string, parameters: unknown, structured?: boolean): Promise<unknown> {
    const kind = statementKind(sql);
    if (this.levels.steering && (kind === 'control' || kind === 'savepoint'))
      return this.#send(kind, sql, parameters, structured);
    const scope = this.currentScope();
    const send = (): Promise<unknown> => {
      this.assertUsable(scope);
      if (kind === 'control' || kind === 'schema') this.#permitEndOfTransaction(kind, sql);
      return this.#send(kind, sql, parameters, structured);
    };
    if (kind === 'read') return send();
    // A subscriber that sends a statement of its own must not wait for the one it was called for.
    const watched = this.runner.dataSource.subscribers.some(
      (subscriber) => subscriber.beforeQuery ?? subscriber.afterQuery,
    );
    return scope.inTurn(watched ? () => withHooks(this, scope, send) : send);
  }

  /** A transaction step that the user or TypeORM takes on the runner itself. */
  async byHand(step: () => Promise<void>): Promise<void> {
    const scope = this.currentScope();
    await scope.inTurn(async () => {
      scope.assertLive();
      await withHooks(this, scope, step);
    });
  }

  async endByHand(step: () => Promise<void>): Promise<void> {
    const ownsLevel = ({ kind, state, depth }: Scope): boolean =>
      kind === 'transaction' && state === 'open' && depth >= this.runner.depth;
    if (this.scopes.some(ownsLevel)) throw controlRefused();
    await this.byHand(step);
    if (this.scopes.length === 0)
      await runCallbacks(this.runtime, this.ledger.takeCommittedCallbacks());
  }

  /** Waits for the statements that are under way. */
  async drain(): Promise<void> {
    if (this.#running > 0) await new Promise<void>((resolve) => this.#drained.push(resolve));
  }

  /** Tells the cache what has been committed. */
  async publishWrites(): Promise<void> {
    if (this.ledger.writes.length > 0)
      await this.runtime.tableCache?.invalidate(this.ledger.writes.splice(0));
  }

  /** Returns the connection to the pool, never in the middle of a transaction. */
  async release(): Promise<void> {
    if (this.#running > 0) await this.drain();
    if (this.runner.depth > 0) {
      this.runner.depth = 1;
      await this.levels.rollBack().catch(() => undefined);
    }
    if (this.#leftOpen || this.runner.held) this.runner.discardConnection();
    await this.runner.unguardedRelease();
  }

  #baseScope(): Scope {
    return (this.#base ??= new Scope(this, 'runner'));
  }

  #permitEndOfTransaction(kind: 'control' | 'schema', sql: string): void {
    // Migrations run on a held connection, and expect what MySQL does.
    const guarding = this.scopes.length > 0 && this.runner.depth > 0 && !this.runner.held;
    if (kind === 'control' && guarding) throw controlRefused();
    if (guarding && isMysqlFamily(platformOf(this.runner.dataSource)))
      throw implicitCommitRefused();
    if (kind === 'control' || /^\s*(?:LOCK|FLUSH)\b/i.test(sql)) this.#leftOpen = true;
  }

  async #send(
    kind: StatementKind,
    sql: string,
    parameters: unknown,
    structured?: boolean,
  ): Promise<unknown> {
    const { observers, route } = this.runtime.ambient;
    const start = observers ? performance.now() : 0;
    const writes = changesData(kind);
    const commits = this.runner.depth === 0 ? writes : kind === 'control' && sql === 'COMMIT';
    if (writes) route?.noteWrite();
    // A transaction of the user's own SQL commits where we cannot tell what it wrote.
    if (this.runtime.tableCache && (writes || (kind === 'control' && !this.levels.steering)))
      this.ledger.writes.push(sql);
    let failure: unknown;
    this.#running++;
    try {
      const result = await this.runner.unguardedQuery(sql, parameters, structured);
      if (writes) this.writeCount++;
      return result;
    } catch (error) {
      throw (failure = await this.#failed(error, commits));
    } finally {
      if (--this.#running === 0 && this.#drained.length > 0)
        for (const resume of this.#drained.splice(0)) resume();
      if (observers)
        for (const observe of observers)
          observe({ sql, parameters, milliseconds: performance.now() - start, error: failure });
      if (this.runner.depth === 0 && this.ledger.writes.length > 0) await this.publishWrites();
    }
  }

  async #failed(error: unknown, commits: boolean): Promise<unknown> {
    const { runner, ledger } = this;
    const lost = isConnectionLost(error);
    const damage = lost ? 'all' : runner.damageFrom(error);
    if (runner.depth > 0 && damage !== 'none')
      ledger.markDamaged(error, damage === 'all' ? 0 : runner.depth);
    if (!lost || !commits || wasNeverSent(error)) return error;
    await this.publishWrites();
    return commitOutcomeUnknown(error);
  }
}
