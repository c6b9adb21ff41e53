import type { DataSource } from 'typeorm';

interface MysqlLibrary {
  format(sql: string, values: unknown, stringifyObjects: boolean, timeZone: string): string;
}

export interface SqliteFile {
  exec(sql: string): void;
  close(): void;
}

type SqliteLibrary = new (path: string, options: object) => SqliteFile;

/** The copy of mysql2 that TypeORM's driver loaded. */
export function mysqlLibraryOf({ driver }: DataSource): MysqlLibrary {
  return Reflect.get(driver, 'mysql');
}

/** The copy of better-sqlite3 that TypeORM's driver loaded. */
export function sqliteLibraryOf({ driver }: DataSource): SqliteLibrary {
  return Reflect.get(driver, 'sqlite');
}
