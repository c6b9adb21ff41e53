import type { QueryRunner } from 'typeorm';
import type { DataCheck } from '../model/plan.js';
import { alterOnline } from '../online/alter-online.js';
import { removeAbandonedCopies } from '../online/copies.js';
import { altersTable } from '../statements/algorithms.js';
import { readDefinition, type Definition } from '../statements/definition.js';
import { splitAt, tokenize } from '../statements/tokens.js';
import { checksDueAt, sendWithoutGap } from './gap.js';
import { Patience, type PatienceOptions } from './patience.js';
import { Renames } from './renames.js';

export interface LiveOptions extends PatienceOptions {
  /** Present under `--online`: the statements that may go to pt-online-schema-change. */
  forTool?: ReadonlySet<string>;
  warn: (message: string) => void;
}

/** Other statements that wait for everyone else to finish with a table. */
const TAKES_A_TABLE = /^(LOCK|OPTIMIZE|(CREATE|DROP) .*?\bTRIGGER)\b/;

/** Sends MySQL's schema statements to tables that others are using. */
export class LiveTables {
  readonly #options: LiveOptions;
  readonly #patience: Patience;
  #renames = new Renames();
  #checks: readonly DataCheck[] = [];
  readonly #newTables = new Renames();

  constructor(options: LiveOptions) {
    this.#options = options;
    this.#patience = new Patience(options);
  }

  /** Triggers that a killed run left would break writes once their table changes. */
  async tidyUp(runner: QueryRunner): Promise<void> {
    await removeAbandonedCopies(runner, this.#patience);
  }

  /** From here on these checks, which have just passed, are repeated where a row could slip in. */
  protect(checks: readonly DataCheck[]): void {
    this.#checks = checks;
    this.#renames = new Renames();
  }

  /** For a statement that took effect in an earlier run. */
  notice(sql: string): void {
    const definition = readDefinition(sql);
    if (definition) this.#renames.notice(definition);
  }

  /** `send` sends `sql` on the connection of `runner`. `alsoDue` must hold at that very moment. */
  async send(
    runner: QueryRunner,
    sql: string,
    send: () => Promise<unknown>,
    alsoDue: DataCheck[] = [],
  ): Promise<unknown> {
    const definition = readDefinition(sql);
    if (!definition) return takesATable(sql) ? this.#patience.run(runner, [], send) : send();
    const result = await this.#sendDefinition(runner, sql, definition, send, alsoDue);
    this.#renames.notice(definition);
    this.#newTables.notice(definition);
    return result;
  }

  close(): Promise<void> {
    return this.#patience.close();
  }

  async #sendDefinition(
    runner: QueryRunner,
    sql: string,
    definition: Definition,
    send: () => Promise<unknown>,
    alsoDue: DataCheck[],
  ): Promise<unknown> {
    const { forTool, warn } = this.#options;
    const { verb, table, subjects, others } = definition;
    const patience = this.#patience;
    const named = verb === 'create-table' ? others : [...subjects, ...others];
    const inUse = named.filter((each) => this.#newTables.originOf(each));
    const origin = this.#renames.originOf(table);
    const due = [...checksDueAt(definition, origin, this.#checks), ...alsoDue];
    if (due.length > 0) {
      const attempt = (): Promise<unknown> =>
        sendWithoutGap(runner, definition, due, { send, warn });
      return patience.run(runner, named, attempt);
    }
    if (inUse.length === 0) return send();
    if (forTool && altersTable(definition) && inUse.includes(table))
      return alterOnline(runner, patience, definition, forTool.has(sql));
    return patience.run(runner, inUse, send);
  }
}

function takesATable(sql: string): boolean {
  if (/^\s*(select|insert|update|delete)\b/i.test(sql)) return false;
  const [first = [], ...more] = splitAt(tokenize(sql), ';');
  const opening = first.slice(0, 12).map(({ key }) => key);
  // A trigger's body has semicolons of its own. Of several statements, some may have taken effect.
  return TAKES_A_TABLE.test(opening.join(' ')) && (more.length === 0 || opening[0] === 'CREATE');
}
