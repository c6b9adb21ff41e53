import type { StatementKind } from '../../sql/statement-kind.js';

/** As TypeORM writes them. */
const OPENS_TRANSACTION =
  /^(?:START TRANSACTION|SET TRANSACTION ISOLATION LEVEL [A-Z ]+|SAVEPOINT typeorm_\d+)$/;
const LEAVES_A_TRACE = /@|_LOCK\s*\(|LAST_INSERT_ID|CONNECTION_ID|FOUND_ROWS/i;

export function opensTransaction(sql: string): boolean {
  return OPENS_TRANSACTION.test(sql);
}

/** What a runner has done on its connection, so far as another connection could take over. */
export class History {
  /** What a new connection must run first. */
  readonly openers: string[] = [];
  #isBound = false;
  /** Searched only when it matters: most runners end after their first read. */
  #lastRead: string | undefined;

  /** The session holds something that no other has: a write, a lock, a snapshot, a variable. */
  get isBound(): boolean {
    if (this.#lastRead !== undefined && LEAVES_A_TRACE.test(this.#lastRead)) this.bind();
    return this.#isBound;
  }

  bind(): void {
    this.#isBound = true;
    this.#lastRead = undefined;
  }

  note(sql: string, kind: StatementKind): void {
    if (this.isBound) return;
    if (kind === 'read' && this.openers.length === 0) this.#lastRead = sql;
    else if (opensTransaction(sql)) this.openers.push(sql);
    else this.bind();
  }
}
