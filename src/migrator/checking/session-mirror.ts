import type { QueryRunner } from 'typeorm';
import { queryRow } from '../../schema/dialects/mysql/server.js';
import { literal } from '../../schema/dialects/mysql/sql.js';
import type { Scratch } from '../../schema/rehearse/scratch.js';
import type { Manner } from '../../schema/review/judgement.js';
import { Cursor } from '../../schema/statements/cursor.js';
import { splitAt, textOf, type Syntax, type Token } from '../../schema/statements/tokens.js';
import type { Session } from '../session.js';

type Settings = Record<'mode' | 'keyChecks' | 'timestamps', string>;

const SETTINGS = `SELECT @@sql_mode AS mode, @@foreign_key_checks AS keyChecks,
  @@explicit_defaults_for_timestamp AS timestamps`;
/** The modes that decide what the server accepts, and do not change where a text or name ends. */
const MIRRORED_MODE =
  /^(STRICT_|NO_ZERO_|ERROR_FOR_|ALLOW_INVALID_|ONLY_FULL_|NO_ENGINE_|PIPES_AS_|REAL_AS_|IGNORE_SP)/;
const MIRRORED = /^(sql_mode|foreign_key_checks|explicit_defaults_for_timestamp)$/i;
/** These have no bearing on whether a schema statement succeeds, or on what it keeps. */
const HARMLESS =
  /^(names|autocommit|unique_checks|sql_(safe_updates|notes|log_bin)|\w*lock_wait_timeout|max_(execution|statement)_time|group_concat_max_len|collation_connection|transaction)$/i;

/**
 * Gives the scratch the settings that a migration's own session would have. The server works them
 * out on the read-only connection, which then goes back to the mode that row checks count on.
 */
export class SessionMirror {
  readonly #session: Session;
  readonly #scratch: Scratch;
  #mode = '';
  #checksKeys = true;
  #isGenerated = false;

  constructor(session: Session, scratch: Scratch) {
    this.#session = session;
    this.#scratch = scratch;
  }

  get manner(): Manner {
    return {
      isStrict: this.#mode.includes('STRICT_'),
      refusesZeroDates: this.#mode.includes('NO_ZERO_DATE'),
      checksKeys: this.#checksKeys,
      isGenerated: this.#isGenerated,
    };
  }

  get syntax(): Syntax {
    return { ...this.#scratch.syntax, ansiQuotes: this.#mode.includes('ANSI_QUOTES') };
  }

  /** Whether the server would take a backslash otherwise than the rehearsal does. */
  misreads(sql: string): boolean {
    return this.#mode.includes('NO_BACKSLASH_ESCAPES') && sql.includes('\\');
  }

  async enter(isGenerated: boolean): Promise<void> {
    this.#isGenerated = isGenerated;
    await this.#mirror(this.#session.modes?.[isGenerated ? 'generated' : 'handWritten'] ?? 'DO 0');
  }

  /** Takes a SET. Resolves to false if a part of it may matter and could not be followed. */
  async follow(tokens: Token[]): Promise<boolean> {
    let isFollowed = true;
    for (const assignment of splitAt(tokens.slice(1), ',')) {
      const cursor = new Cursor(assignment);
      cursor.take('@ @ SESSION .', '@ @ LOCAL .', '@ @', 'SESSION', 'LOCAL');
      const isOwnVariable = cursor.take('@');
      const name = cursor.takeName() ?? '';
      const mayReadRows = assignment.some(({ key }) => key === 'SELECT');
      if (!mayReadRows && (isOwnVariable || MIRRORED.test(name))) {
        await this.#real.query(`SET SESSION sql_mode = ${literal(this.#mode)}`);
        await this.#mirror(`SET ${textOf(assignment)}`);
      } else if (!HARMLESS.test(name)) {
        isFollowed = false;
      }
    }
    return isFollowed;
  }

  get #real(): QueryRunner {
    return this.#session.store.runner;
  }

  async #mirror(statement: string): Promise<void> {
    const { runner } = this.#scratch;
    const { mode, keyChecks, timestamps } = await this.#real
      .query(statement)
      .then(() => queryRow<Settings>(this.#real, SETTINGS))
      .finally(() => this.#real.query(this.#session.modes?.generated ?? 'DO 0'));
    this.#mode = mode;
    this.#checksKeys = keyChecks === '1';
    const flags = mode.split(',').filter((flag) => MIRRORED_MODE.test(flag));
    const settings = [`sql_mode = '${flags.join()}'`, `foreign_key_checks = ${keyChecks}`];
    // Some servers refuse to set this one, even to the value that it has.
    if ((await queryRow<Settings>(runner, SETTINGS)).timestamps !== timestamps)
      settings.push(`explicit_defaults_for_timestamp = ${timestamps}`);
    await runner.query(`SET SESSION ${settings.join(', ')}`);
  }
}
