import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterThisTest, type Defer } from './cleanup.js';
import { onDatabase, queryMysql, queryPostgres } from './servers/query.js';

export { queryMysql };

/** `mysql` is whichever of MySQL and MariaDB this run uses. */
export type TestPlatform = 'mysql' | 'sqlite' | 'postgres';

/**
 * What a `*.portable.test.ts` file loops over. `npm run test:postgres` runs those files on
 * PostgreSQL.
 */
export const PLATFORMS = (process.env.TEST_PLATFORMS ?? 'mysql,sqlite').split(
  ',',
) as TestPlatform[];

export function createFolder(defer: Defer = afterThisTest): string {
  const folder = mkdtempSync(join(tmpdir(), 'typeorm-bundle-'));
  defer(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The URL of a database that does not exist yet, and is dropped afterwards if it then does. */
export function reserveDatabase(
  platform: TestPlatform = 'mysql',
  defer: Defer = afterThisTest,
): string {
  if (platform === 'sqlite') return `sqlite:${join(createFolder(defer), 'test.sqlite')}`;
  const name = `bundle_test_${randomBytes(6).toString('hex')}`;
  const server = serverUrl(platform);
  defer(() =>
    platform === 'mysql'
      ? queryMysql(server, `DROP DATABASE IF EXISTS ${name}`)
      : queryPostgres(server, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`),
  );
  return onDatabase(server, name);
}

/** Creates an empty database and gives its URL. */
export async function createDatabase(
  platform: TestPlatform = 'mysql',
  defer: Defer = afterThisTest,
): Promise<string> {
  const url = reserveDatabase(platform, defer);
  if (platform === 'mysql')
    await queryMysql(serverUrl(), `CREATE DATABASE ${databaseName(url)} CHARACTER SET utf8mb4`);
  if (platform === 'postgres')
    await queryPostgres(serverUrl(platform), `CREATE DATABASE ${databaseName(url)}`);
  return url;
}

export function databaseName(url: string): string {
  return new URL(url).pathname.slice(1);
}

export function serverUrl(platform: 'mysql' | 'postgres' = 'mysql'): string {
  const url = process.env[platform === 'mysql' ? 'TEST_MYSQL_SERVER' : 'TEST_POSTGRES_SERVER'];
  if (!url) throw new Error(`This test run started no ${platform} server.`);
  return url;
}

/** Root's URL, for creating accounts and the like. On a hosted server, `serverUrl()` may not. */
export function adminUrl(): string {
  return process.env.TEST_MYSQL_ADMIN ?? serverUrl();
}
