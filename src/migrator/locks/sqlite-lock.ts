import { existsSync } from 'node:fs';
import type { QueryRunner } from 'typeorm';
import type { MigrationLock } from './lock.js';

interface Database {
  exec(sql: string): void;
  close(): void;
}

/**
 * An open transaction on an empty file beside the database, which the operating system ends with the process.
 * A lock on the database itself would end with each migration's commit, or else shut the application out.
 */
export async function sqliteLock(runner: QueryRunner): Promise<MigrationLock> {
  const [main] = (await runner.query('PRAGMA database_list')) as { file: string }[];
  const path = main?.file ? `${main.file}-migrate.lock` : ':memory:';
  const { sqlite } = runner.dataSource.driver as unknown as {
    sqlite: new (path: string, options: object) => Database;
  };
  let held: Database | undefined;

  function take(): Database | undefined {
    const file = new sqlite(path, { timeout: 0 });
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
