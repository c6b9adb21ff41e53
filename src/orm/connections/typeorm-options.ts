import type { DataSource, DataSourceOptions, Driver } from 'typeorm';
import { MYSQL2_OPTIONS } from '../../typeorm-internals/version.js';
import type { Warn } from '../ambient/types.js';
import { configError, NO_SYNCHRONIZE } from '../settings/config-error.js';
import { loadClient } from './load-client.js';
import { ManagedMysqlDriver } from './mysql/driver.js';
import { ManagedPostgresDriver, postgresOptions } from './postgres.js';
import { ManagedSqliteDriver } from './sqlite.js';
import type { Target } from '../target/target.js';

type Options = Record<string, unknown>;

const IN_PARAMS = [
  'type',
  'url',
  'uri',
  'host',
  'port',
  'user',
  'username',
  'password',
  'database',
  'socketPath',
  'ssl',
  'charset',
  'timezone',
];

/** Options that would bypass the bundle, or that it would silently override. */
const REFUSED: Record<string, string> = {
  ...Object.fromEntries(IN_PARAMS.map((name) => [name, 'belongs under params.'])),
  synchronize: NO_SYNCHRONIZE,
  dropSchema:
    'is refused: it would drop every table on each start. Run "typeorm-bundle schema:drop".',
  migrationsRun:
    'is refused: TypeORM takes no lock, so two servers would apply a migration twice. ' +
    'Run "typeorm-bundle migrate".',
  migrations: 'belongs under doctrine.migrations.',
  migrationsTableName: 'is table_name under doctrine.migrations.',
  entities: 'belongs under doctrine.driver.',
  replication: 'is params.primary and params.replica here.',
  connectTimeout: 'is connect_timeout_ms here.',
  acquireTimeout: 'is acquire_timeout_ms here.',
};

/** The bundle's defaults, then the user's pass-through options, then what the target fixes. */
export function typeormOptions(target: Target, given: object = {}): DataSourceOptions {
  const own = given as Options;
  const extra = (own.extra ?? {}) as Options;
  refuseOwned(own, `${target.section}.options`);
  refuseOwned(extra, `${target.section}.options.extra`);
  const driver = own.driver ?? loadClient(target);
  const database = target.primaries[0]?.database;
  if (target.file) return { ...own, type: 'better-sqlite3', driver, database: target.file };
  if (target.family === 'postgres') {
    const connection = postgresOptions(target, driver, extra);
    return { ...own, ...connection, type: 'postgres', driver, database };
  }
  return {
    // As a Date, a DATE would be another day in some time zones.
    dateStrings: ['DATE'],
    // It would capture a stack for every statement.
    trace: false,
    ...MYSQL2_OPTIONS,
    ...own,
    type: 'mysql',
    driver,
    database,
    poolSize: target.poolSize,
  };
}

function refuseOwned(options: Options, path: string): void {
  for (const [name, value] of Object.entries(options)) {
    const problem = Object.hasOwn(REFUSED, name) && REFUSED[name];
    if (problem && value !== undefined && value !== false)
      throw configError(`${path}.${name}`, problem);
  }
}

export function createDatabaseDriver(dataSource: DataSource, target: Target, warn: Warn): Driver {
  if (target.family === 'mysql') return new ManagedMysqlDriver(dataSource, target, warn);
  if (target.family === 'postgres') return new ManagedPostgresDriver(dataSource, target);
  return new ManagedSqliteDriver(dataSource, target);
}
