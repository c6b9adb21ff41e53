import { isCountedEarly } from '../../typeorm-internals/drivers.js';
import { hasQuerySubscribers } from '../../typeorm-internals/mysql-query.js';
import type { Runtime } from '../ambient/runtime.js';
import { isMysqlFamily, platformOf } from '../sql/platform.js';
import { statementKind, type StatementKind } from '../sql/statement-kind.js';
import { runCallbacks } from './callbacks.js';
import { Dispatcher, type Statement } from './dispatcher.js';
import {
  controlRefused,
  implicitCommitRefused,
  transactionAborted,
  transactionEnded,
} from './errors.js';
import { Ledger } from './ledger.js';
import { Levels } from './levels.js';
import type { SteeredRunner } from './platform-runner.js';
import type { RowStream } from './row-stream.js';
import { Scope, withHooks } from './scope.js';

/** Decides whether and when each statement of one query runner may run. */
export class Session {
  readonly runner: SteeredRunner;
  readonly runtime: Runtime;
  readonly ledger = new Ledger();
  readonly dispatcher: Dispatcher;
  readonly levels: Levels;
  /** The open transactions and operations, outermost first. */
  readonly scopes: Scope[] = [];
  /** The runner was made for one transaction or operation, and ends with it. */
  borrowed = false;
  #base?: Scope;
  /** SQL of the user's own began a transaction or locked tables. */
  #leftOpen = false;

  constructor(runner: SteeredRunner, runtime: Runtime) {
    this.runner = runner;
    this.runtime = runtime;
    this.dispatcher = new Dispatcher(runner, runtime, this.ledger);
    this.levels = new Levels(this);
  }

  /** The scope that the calling code belongs to on this connection. */
  currentScope(): Scope {
    let ambient = this.runtime.ambient.scope;
    while (ambient && ambient.runner !== this.runner) ambient = ambient.enclosing;
    const live = ambient?.live();
    if (live === 'ended') throw transactionEnded();
    if (live instanceof Scope) return live;

    const transaction = this.scopes.findLast(({ kind }) => kind === 'transaction');
    if (!this.borrowed) return transaction ?? (this.#base ??= new Scope(this, 'runner'));
    const scope = transaction ?? this.scopes[0];
    if (!scope) throw transactionEnded();
    return scope;
  }

  assertUsable(scope: Scope): void {
    scope.assertLive();
    if (this.ledger.damage) throw transactionAborted(this.ledger.damage.error);
  }

  query(sql: string, parameters: unknown, structured?: boolean): Promise<unknown> {
    const send = (): Promise<unknown> => this.runner.unguardedQuery(sql, parameters, structured);
    return this.#admit(sql, parameters, send);
  }

  /** Settles when the statement has ended, which may be long after its first row. */
  stream(sql: string, parameters: unknown, rows: RowStream): Promise<void> {
    const send = (): Promise<unknown> => this.runner.pump(sql, parameters, rows);
    return this.dispatcher.track(rows, this.#admit(sql, parameters, send));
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

  /** Returns the connection to the pool, never in the middle of a statement or a transaction. */
  release(): Promise<void> {
    if (this.dispatcher.isIdle && this.runner.depth === 0) return this.#giveBack();
    return this.#endWork().then(() => this.#giveBack());
  }

  async #endWork(): Promise<void> {
    if (!this.dispatcher.isIdle) await this.dispatcher.drain();
    if (this.runner.depth === 0) return;
    this.runner.depth = 1;
    await this.levels.rollBack().catch(() => undefined);
  }

  #giveBack(): Promise<void> {
    if (this.#leftOpen || this.runner.held) this.runner.discardConnection();
    return this.runner.unguardedRelease();
  }

  /** Not `async`: with ambient transactions, each further promise slows every statement. */
  #admit(sql: string, parameters: unknown, send: () => Promise<unknown>): Promise<unknown> {
    try {
      return this.#dispatchInTurn(sql, parameters, send);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #dispatchInTurn(
    sql: string,
    parameters: unknown,
    send: () => Promise<unknown>,
  ): Promise<unknown> {
    const kind = statementKind(sql);
    const isSteered = this.levels.steering && (kind === 'control' || kind === 'savepoint');
    const statement = { kind, sql, parameters, isSteered, send };
    this.dispatcher.makeWay();
    if (isSteered && isCountedEarly(this.runner, sql)) return this.#close(statement);
    if (isSteered) return this.dispatcher.dispatch(statement);

    const scope = this.currentScope();
    const dispatch = (): Promise<unknown> => {
      this.assertUsable(scope);
      if (kind === 'control' || kind === 'schema') this.#permitEndOfTransaction(kind, sql);
      return this.dispatcher.dispatch(statement);
    };
    if (kind === 'read') return dispatch();
    // A subscriber that sends a statement of its own must not wait for the one it was called for.
    const watched = hasQuerySubscribers(this.runner.dataSource);
    return scope.inTurn(watched ? () => withHooks(this, scope, dispatch) : dispatch);
  }

  /** The transaction is open until the statement has succeeded, or a failure would go unnoticed. */
  async #close(statement: Statement): Promise<unknown> {
    this.runner.depth = 1;
    const result = await this.dispatcher.dispatch(statement);
    this.runner.depth = 0;
    return result;
  }

  #permitEndOfTransaction(kind: StatementKind, sql: string): void {
    // Migrations run on a held connection, and expect what MySQL does.
    const guarding = this.scopes.length > 0 && this.runner.depth > 0 && !this.runner.held;
    if (kind === 'control' && guarding) throw controlRefused();
    if (guarding && isMysqlFamily(platformOf(this.runner.dataSource)))
      throw implicitCommitRefused();
    if (kind === 'control' || /^\s*(?:LOCK|FLUSH)\b/i.test(sql)) this.#leftOpen = true;
  }
}
