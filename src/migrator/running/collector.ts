import { anyOf } from '../../support/any-of.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import type { Session } from '../session.js';
import { excerptOf } from './excerpt.js';
import { inlineParameters } from './inline-parameters.js';
import { intercepting, type Statement } from './intercept.js';
import { Replay } from './replay.js';
import { isChange, kindOf, targetOf } from './statements.js';

const CATALOG = anyOf(
  /\b(information_schema|pg_catalog|pg_[a-z]+|sqlite_master|sqlite_schema|typeorm_metadata)\b/,
  /^\s*(pragma|show)\b/,
);
const SESSION_FUNCTIONS = 'database|schema|version|current_schema|current_database';
const ABOUT_THE_SESSION = new RegExp(
  String.raw`^\s*select\s+(\*\s+from\s+)?(${SESSION_FUNCTIONS})\(\)(\s+as\s+\S+)?\s*$`,
  'i',
);

/**
 * Collects statements instead of sending them, and stops where the code needs an answer that only a
 * real run has.
 */
export class Collector {
  readonly #session: Session;
  /** Tables whose definitions in the catalog are out of date, since their changes were not sent. */
  readonly #changed = new Set<string>();
  #changedUnknown = false;
  #sql: string[] = [];
  #stop: string | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  get hasCollected(): boolean {
    return this.#sql.length > 0;
  }

  async collect(
    work: () => Promise<unknown>,
    replay = new Replay([]),
  ): Promise<{ sql: string[]; stop?: string }> {
    [this.#sql, this.#stop] = [[], undefined];
    try {
      await intercepting(
        this.#session.runner,
        () => (statement) => this.#receive(statement, replay),
        work,
      );
      replay.finish();
    } catch (error) {
      if (this.#stop === undefined && error instanceof BundleError) throw error;
      this.#stop ??= `it failed without the changes before it (${messageOf(error)})`;
    }
    if (this.#stop !== undefined) this.#changedUnknown = true;
    return { sql: this.#sql, stop: this.#stop };
  }

  async #receive(statement: Statement, replay: Replay): Promise<unknown> {
    const { sql, parameters } = statement;
    const { platform } = this.#session;
    const kind = kindOf(sql, platform);
    if (this.#stop !== undefined) this.#halt(this.#stop);
    if (kind === 'read') return this.#read(statement);
    if (isChange(kind) && replay.skips(statement)) return undefined;
    this.#sql.push(inlineParameters(this.#session, sql, parameters));
    const table = targetOf(sql, platform);
    if (table !== undefined && !/\brename\b/i.test(sql)) this.#changed.add(table.toLowerCase());
    else if (kind === 'schema' || kind === 'other') this.#changedUnknown = true;
    // `await` looks for `then`. Any other use of the result would be a guess.
    return new Proxy(
      {},
      {
        get: (_target, key) =>
          key === 'then' ? undefined : this.#halt(`it uses the result of "${excerptOf(sql)}"`),
      },
    );
  }

  #read({ sql, parameters, send }: Statement): Promise<unknown> {
    if (ABOUT_THE_SESSION.test(sql)) return send();
    if (!CATALOG.test(sql))
      this.#halt(`what it does depends on the rows it reads with "${excerptOf(sql)}"`);
    const words = `${sql} ${String(parameters ?? '')}`.toLowerCase().split(/[^\p{L}\d_$-]+/u);
    if (this.#changedUnknown || words.some((word) => this.#changed.has(word)))
      this.#halt('it inspects a schema that earlier statements change');
    return send();
  }

  #halt(reason: string): never {
    this.#stop ??= reason;
    throw new BundleError('MIGRATION_NOT_PREVIEWABLE', `The preview stops here: ${reason}.`);
  }
}
