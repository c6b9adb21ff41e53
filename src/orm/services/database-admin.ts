import { existsSync, rmSync } from 'node:fs';
import type { DataSourceOptions } from 'typeorm';
import { createDatabase, dropDatabase } from 'typeorm-extension';
import type { Container } from '../../container/container.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { connectFailure } from '../connections/connect-failure.js';
import { runOnServer } from '../connections/mysql/admin.js';
import { typeormOptions } from '../connections/typeorm-options.js';
import { openConnection, targetOf } from '../manager/open-connection.js';
import { configError } from '../settings/config-error.js';
import { loadSettings } from '../settings/load-settings.js';
import { sectionKeysOf } from '../settings/references.js';
import type { Settings } from '../settings/sections.js';
import { firstServerOf, type Target } from '../target/target.js';

/** The name goes into SQL unescaped. */
const PLAIN_NAME = /^[\p{L}\p{N}_$][\p{L}\p{N}_$ .-]*$/u;
/** The newest that MySQL 5.7, MySQL 8 and MariaDB share. Older ones take all emoji for the same. */
const COLLATION = 'utf8mb4_unicode_520_ci';

/** Creates and drops the database of one entity manager. */
export class DatabaseAdmin {
  /** The database's name, or SQLite's file. */
  readonly name: string;
  readonly #container: Container;
  readonly #key: string;
  readonly #target: Target;
  /** mysql2's options, which may hold a way of signing in. */
  readonly #extra: object;

  static async open(container: Container, key: string): Promise<DatabaseAdmin> {
    return new DatabaseAdmin(container, key, await loadSettings(container));
  }

  private constructor(container: Container, key: string, settings: Settings) {
    const target = targetOf(settings, key, container.root);
    const { options } = settings.connection?.[sectionKeysOf(settings, key).connection] ?? {};
    this.#container = container;
    this.#key = key;
    this.#target = target;
    this.#extra = options?.extra ?? {};
    this.name = target.file ?? target.primaries[0]?.database ?? '';
    if (!target.file && !PLAIN_NAME.test(this.name)) {
      const problem = 'must name a database in letters, digits, spaces and _ $ . -';
      throw configError(`${target.section}.params`, `${problem} for it to be created or dropped.`);
    }
  }

  async exists(): Promise<boolean> {
    if (this.#target.file) return existsSync(this.#target.file);
    try {
      await this.#connectOnce();
      return true;
    } catch (error) {
      if (error instanceof BundleError && error.code === 'DATABASE_NOT_FOUND') return false;
      throw error;
    }
  }

  async create(): Promise<void> {
    // Connecting makes the file and its folder.
    if (this.#target.file) return this.#connectOnce();
    if (this.#target.family === 'mysql') {
      const sql = `CREATE DATABASE IF NOT EXISTS \`${this.name}\` ${charsetClause(this.#target)}`;
      return this.#change('create', runOnServer(this.#target, this.#extra, sql));
    }
    const context = { ...this.#onPostgres(), ifNotExist: true, synchronize: false };
    await this.#change('create', createDatabase(context));
  }

  async drop(): Promise<void> {
    const { file, family } = this.#target;
    if (file) {
      // A journal left behind would be replayed into the next database of that name.
      for (const ending of ['', '-journal', '-wal', '-shm']) rmSync(file + ending, { force: true });
    } else if (family === 'mysql') {
      const sql = `DROP DATABASE IF EXISTS \`${this.name}\``;
      await this.#change('drop', runOnServer(this.#target, this.#extra, sql));
    } else {
      await this.#change('drop', dropDatabase({ ...this.#onPostgres(), ifExist: true }));
    }
  }

  async #connectOnce(): Promise<void> {
    const dataSource = await openConnection(this.#container, this.#key, { entities: false });
    await dataSource.destroy();
  }

  async #change(verb: string, work: Promise<unknown>): Promise<void> {
    try {
      await work;
    } catch (cause) {
      const { sqlState, severity } = cause as { sqlState?: string; severity?: string };
      const serverAnswered = (sqlState ?? severity) !== undefined;
      if (!serverAnswered) throw connectFailure(cause, this.#target, firstServerOf(this.#target));
      const message = `Cannot ${verb} the database "${this.name}": ${messageOf(cause)}.`;
      throw new BundleError('DATABASE_NOT_CHANGED', message, { cause });
    }
  }

  #onPostgres(): { options: DataSourceOptions; initialDatabase: string } {
    return { options: typeormOptions(this.#target), initialDatabase: 'postgres' };
  }
}

function charsetClause({ charset: given }: Target): string {
  const name = given === 'utf8mb4' ? COLLATION : given;
  const [charset, collation] = name.split('_');
  return collation ? `CHARACTER SET ${charset} COLLATE ${name}` : '';
}
