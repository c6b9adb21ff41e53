import type { QueryRunner } from 'typeorm';
import { platformOf } from '../../orm/sql/platform.js';
import { BundleError } from '../../support/bundle-error.js';
import type { Dialect } from '../model/dialect.js';

export async function openDialect(runner: QueryRunner): Promise<Dialect> {
  const platform = platformOf(runner.dataSource);
  switch (platform) {
    case 'mysql':
    case 'mariadb':
      return (await import('./mysql/mysql-dialect.js')).openDialect(runner);
    case 'postgres':
      return (await import('./postgres/postgres-dialect.js')).openDialect(runner);
    case 'sqlite':
      return (await import('./sqlite/sqlite-dialect.js')).openDialect(runner);
    default:
      throw new BundleError(
        'PLATFORM_UNSUPPORTED',
        `Schema changes are planned for MySQL, MariaDB, PostgreSQL and SQLite, ` +
          `not for ${platform}.`,
      );
  }
}
