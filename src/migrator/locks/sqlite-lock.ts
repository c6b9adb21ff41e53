import { existsSync } from 'node:fs';
import type { QueryRunner } from 'typeorm';
import { sqliteLibraryOf, type SqliteFile } from '../../typeorm-internals/client-library.js';
import type { MigrationLock } from './lock.js';

/**
 * An open transaction on an empty file beside the database, which the operating system ends with
 * the process. A lock on the database itself would end with each migration's commit, or else shut
 * the application out.
 */
export async function sqliteLock(runner: QueryRunner): Promise<MigrationLock> {
  const [main] = (await runner.query('PRAGMA database_list')) as { file: string }[];
  const path = main?.file ? `${main.file}-migrate.lock` : ':memory:';
  const Database = sqliteLibraryOf(runner.dataSource);
  let held: SqliteFile | undefined;

  function take(): SqliteFile | undefined {
    const file = new Database(path, { timeout: 0 });
    try {
      file.exec('PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE');
      return file;
    } catch (error) {
      file.close();
      if ((error as { code?: string }).code === 'SQLITE_BUSY') return undefined;
      throw error;
    }
  }

  return {
    async tryAcquire() {
      held = take();
      return held !== undefined;
    },
    async isHeld() {
      if (!existsSync(path)) return false;
      const file = take();
      file?.close();
      return file === undefined;
    },
    release: async () => held?.close(),
  };
}
