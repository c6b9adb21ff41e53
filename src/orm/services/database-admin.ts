import { existsSync, rmSync } from 'node:fs';
import type { DataSourceOptions } from 'typeorm';
import { createDatabase, dropDatabase } from 'typeorm-extension';
import type { Container } from '../../container/container.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { connectFailure, isTransient } from '../connections/errors.js';
import { clientOptions } from '../connections/mysql/client-options.js';
import type { Server, Target } from '../target/target.js';
import { typeormOptions } from '../connections/typeorm-options.js';
import { openConnection, targetOf } from '../manager/open-connection.js';
import { configError } from '../settings/config-error.js';
import { loadSettings } from '../settings/load-settings.js';

/** typeorm-extension puts the name into SQL unescaped. */
const PLAIN_NAME = /^[\p{L}\p{N}_$][\p{L}\p{N}_$ .-]*$/u;
/** The newest Unicode collation that MySQL 5.7, MySQL 8 and MariaDB share. Older ones take all emoji for the same. */
const COLLATION = 'utf8mb4_unicode_520_ci';

/** Creates and drops the database of one entity manager. */
export class DatabaseAdmin {
  /** The database's name, or SQLite's file. */
  readonly name: string;
  readonly #container: Container;
  readonly #key: string;
  readonly #target: Target;

  static async open(container: Container, key: string): Promise<DatabaseAdmin> {
    return new DatabaseAdmin(
      container,
      key,
      targetOf(await loadSettings(container), key, container.root),
    );
  }

  private constructor(container: Container, key: string, target: Target) {
    this.#container = container;
    this.#key = key;
    this.#target = target;
    this.name = target.file ?? target.primaries[0]?.database ?? '';
    if (!target.file && !PLAIN_NAME.test(this.name)) {
      throw configError(
        `${target.section}.params`,
        'must name a database in letters, digits, spaces and _ $ . - for it to be created or dropped.',
      );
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
    await this.#onServer('create', (options) =>
      createDatabase({
        options,
        initialDatabase: this.#initialDatabase,
        ifNotExist: true,
        synchronize: false,
      }),
    );
  }

  async drop(): Promise<void> {
    const { file } = this.#target;
    // A journal left behind would be replayed into the next database of that name.
    if (file)
      return ['', '-journal', '-wal', '-shm'].forEach((ending) =>
        rmSync(file + ending, { force: true }),
      );
    await this.#onServer('drop', (options) =>
      dropDatabase({ options, initialDatabase: this.#initialDatabase, ifExist: true }),
    );
  }

  get #initialDatabase(): string | undefined {
    return this.#target.family === 'postgres' ? 'postgres' : undefined;
  }

  async #connectOnce(): Promise<void> {
    await (await openConnection(this.#container, this.#key, { entities: false })).destroy();
  }

  async #onServer(
    verb: string,
    work: (options: DataSourceOptions) => Promise<unknown>,
  ): Promise<void> {
    const target = this.#target;
    for (const server of target.primaries) {
      try {
        return void (await work(this.#optionsFor(server)));
      } catch (cause) {
        const answered =
          (cause as { sqlState?: string }).sqlState ?? (cause as { severity?: string }).severity;
        if (answered)
          throw new BundleError(
            'DATABASE_NOT_CHANGED',
            `Cannot ${verb} the database "${this.name}": ${messageOf(cause)}.`,
            { cause },
          );
        const failure = connectFailure(cause, target, server);
        if (!isTransient(failure) || server === target.primaries.at(-1)) throw failure;
      }
    }
  }

  #optionsFor(server: Server): DataSourceOptions {
    const target = this.#target;
    const options = typeormOptions(target);
    if (target.family === 'postgres') return options as unknown as DataSourceOptions;
    const charset =
      target.charset === 'utf8mb4'
        ? COLLATION
        : target.charset.includes('_')
          ? target.charset
          : undefined;
    return {
      ...options,
      charset,
      extra: { ...clientOptions({}, target, server), database: undefined },
    } as unknown as DataSourceOptions;
  }
}
