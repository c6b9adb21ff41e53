import type { QueryRunner } from 'typeorm';
import { LiveTables } from '../../schema/live/live-tables.js';
import type { DataCheck } from '../../schema/model/plan.js';
import { syntaxErrorIn } from '../../schema/review/parse-only.js';
import { quoteTable } from '../../schema/statements/cursor.js';
import { readDefinition } from '../../schema/statements/definition.js';
import type { Migration } from '../files/load-migrations.js';
import { inlineParameters } from './inline-parameters.js';
import type { Statement } from './intercept.js';
import { isIllFormedKey, withMatchingCollations } from './key-collations.js';
import type { Run } from './run-context.js';
import { partsOf } from './several-statements.js';
import { kindOf, type StatementKind } from './statements.js';

const LOCKING_READ = /\bfor\s+(update|share)\b|\block\s+in\s+share\s+mode\b/i;

/** Sends the statements of a run to MySQL, so that none waits in front of other sessions. */
export class LiveSender {
  readonly #run: Run;
  readonly #tables: LiveTables;
  readonly #sharesTransaction: boolean;
  /** The connections whose transaction may have locked rows of the application. */
  readonly #holdingRows = new WeakSet<QueryRunner>();
  #isGenerated = false;

  constructor(run: Run, sharesTransaction: boolean) {
    const { session, options, warn, forTool } = run;
    this.#run = run;
    this.#sharesTransaction = sharesTransaction;
    this.#tables = new LiveTables({
      timeout: session.settings.metadataLockTimeout,
      onProgress: (note) => options.onEvent?.({ type: 'progress', note }),
      forTool,
      warn,
    });
  }

  tidyUp(): Promise<void> {
    return this.#tables.tidyUp(this.#run.session.store.runner);
  }

  /** Call before each migration, with the view of its connection that `send` will be given. */
  begin({ generated }: Migration, runner: QueryRunner): void {
    this.#isGenerated = generated !== undefined;
    this.#tables.protect([]);
    if (this.#sharesTransaction) this.#holdingRows.add(runner);
  }

  /** These checks have just passed, and are repeated where a row could slip in. */
  protect(checks: DataCheck[]): void {
    this.#tables.protect(checks);
  }

  /** For a statement that took effect in an earlier run. */
  skip({ sql }: Statement): void {
    this.#tables.notice(sql);
  }

  /** `drops` found no values that the statement would drop, and are repeated under a lock. */
  async send(
    runner: QueryRunner,
    statement: Statement,
    kind: StatementKind,
    drops: DataCheck[] = [],
  ): Promise<unknown> {
    const locksRows = kind === 'rows' || (kind === 'read' && LOCKING_READ.test(statement.sql));
    if (locksRows) this.#holdingRows.add(runner);
    if (kind !== 'schema' && kind !== 'other' && kind !== 'lock') return statement.send();

    const sql = inlineParameters(this.#run.session, statement.sql, statement.parameters);
    const parts = kind === 'other' && !statement.structured ? await partsOf(runner, sql) : [];
    if (parts.length > 1) return this.#sendInTurn(runner, parts);
    if (kind !== 'other' || readDefinition(sql)) await this.#letGoOfRows(runner, sql);
    else this.#holdingRows.add(runner);
    // The lock would hold writers up, and it covers only one table.
    const mayLock = !this.#run.options.online && kind === 'schema';
    return this.#tables
      .send(runner, sql, statement.send, mayLock ? drops : [])
      .catch((error: unknown) => this.#adapt(runner, sql, error));
  }

  close(): Promise<void> {
    return this.#tables.close();
  }

  /** As the server would run them, except that each can step back without repeating the others. */
  async #sendInTurn(runner: QueryRunner, parts: string[]): Promise<unknown[]> {
    const results: unknown[] = [];
    for (const sql of parts) {
      const part = { sql, parameters: undefined, send: () => runner.query(sql) };
      results.push(await this.send(runner, part, kindOf(sql, this.#run.session.platform)));
    }
    return results;
  }

  /**
   * The server commits as soon as it has parsed such a statement. Until then, a writer that waits
   * for the migration's rows would hold the table that the migration is waiting for.
   */
  async #letGoOfRows(runner: QueryRunner, sql: string): Promise<void> {
    if (!this.#holdingRows.has(runner) || (await syntaxErrorIn(runner, sql))) return;
    await runner.query('COMMIT');
    this.#holdingRows.delete(runner);
  }

  async #adapt(runner: QueryRunner, sql: string, error: unknown): Promise<unknown> {
    const definition = this.#isGenerated && isIllFormedKey(error) && readDefinition(sql);
    const adapted = definition && (await withMatchingCollations(runner, definition, quoteTable));
    if (!adapted) throw error;
    return this.#tables.send(runner, adapted, () => runner.query(adapted));
  }
}
