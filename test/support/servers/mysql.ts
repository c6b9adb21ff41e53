import { existsSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Certificates } from './certificates.js';
import {
  findProgram,
  freePort,
  IS_ROOT,
  LOOPBACK,
  notInstalled,
  run,
  type Account,
  type Program,
} from './host.js';
import { queryMysql } from './query.js';
import { Server, type ServerPlan } from './server.js';

export interface MysqlSetup {
  /** More mysqld options, which win over the defaults. */
  options?: string[];
  /**
   * Sync every commit to a real disk, as in production. Without it, commits survive `kill -9` but
   * not a power cut.
   */
  durable?: boolean;
  /** Offers TLS with these files. Add `--require-secure-transport=ON` to `options` to demand it. */
  tls?: Certificates;
  /** Options that must already hold when the data folder is created. */
  lifelongOptions?: string[];
  program?: Program;
  /** Another loopback address to listen on. */
  host?: string;
}

export const COMMON_OPTIONS = [
  '--character-set-server=utf8mb4',
  '--max-connections=500',
  '--skip-name-resolve',
];
export const THROWAWAY_OPTIONS = [
  '--innodb-flush-log-at-trx-commit=2',
  '--innodb-doublewrite=OFF',
  '--sync-binlog=0',
  '--skip-log-bin',
];

/** Oracle's server starts with a root account for its socket only. */
const ROOT_OVER_TCP = `SET sql_log_bin = 0;
CREATE USER IF NOT EXISTS root@'${LOOPBACK}';
GRANT ALL ON *.* TO root@'${LOOPBACK}' WITH GRANT OPTION;
`;

/** Its `url` is root's, with no password and no database. */
export class MysqlServer extends Server {
  query(sql: string, parameters?: unknown[]): Promise<any> {
    return queryMysql(this.url, sql, parameters);
  }

  /** Creates a database and gives its URL. */
  async createDatabase(name: string): Promise<string> {
    await this.query('CREATE DATABASE ?? CHARACTER SET utf8mb4', [name]);
    return this.url + name;
  }
}

export function findMysql(): Program | undefined {
  return process.env.TEST_MYSQLD
    ? { path: resolve(process.env.TEST_MYSQLD) }
    : findProgram(['mysqld', 'mariadbd']);
}

export function findMariadb(): Program {
  return findProgram(['mariadbd']) ?? notInstalled('MariaDB', 'mariadb-server');
}

/** Tests of what only Oracle's MySQL 8 has are skipped without it. */
export const HAS_MYSQL8 = Boolean(process.env.TEST_MYSQL8D);

export function findMysql8(): Program {
  if (process.env.TEST_MYSQL8D) return { path: resolve(process.env.TEST_MYSQL8D) };
  throw new Error("This needs Oracle's MySQL 8.4. Set TEST_MYSQL8D to the path of its mysqld.");
}

export async function startMysql(setup: MysqlSetup = {}): Promise<MysqlServer> {
  return new MysqlServer(await planMysql(setup)).launch();
}

export async function planMysql(setup: MysqlSetup, account?: Account): Promise<ServerPlan> {
  const program =
    setup.program ?? findMysql() ?? notInstalled('MySQL or MariaDB', 'mariadb-server');
  const isMariadb = /MariaDB/.test(await run(program, ['--no-defaults', '--version']));
  const base = baseFolder(program);
  const port = await freePort();
  const { host = LOOPBACK } = setup;
  const url = `mysql://root@${host}:${port}/`;
  const storage = (folder: string) => [
    '--no-defaults',
    `--basedir=${base}`,
    `--datadir=${join(folder, 'data')}`,
    `--tmpdir=${folder}`,
    ...(setup.durable ? [] : ['--loose-innodb-log-file-size=32M']),
    ...(setup.lifelongOptions ?? []),
  ];
  const runtime = (folder: string) => [
    ...storage(folder),
    ...messageOptions(base),
    ...(IS_ROOT && !account ? ['--user=root'] : []),
    `--secure-file-priv=${folder}`,
  ];

  return {
    program,
    port,
    url,
    account,
    inMemory: !setup.durable,
    initialize(folder) {
      if (!isMariadb) {
        writeFileSync(join(folder, 'init.sql'), ROOT_OVER_TCP);
        return run(program, [...runtime(folder), '--initialize-insecure'], {
          ...account,
          cwd: folder,
        });
      }
      const options = ['--auth-root-authentication-method=normal', '--skip-test-db', '--force'];
      return run({ ...program, path: mariadbInstaller(base) }, [...storage(folder), ...options], {
        ...account,
        cwd: folder,
      });
    },
    args: (folder) => [
      ...runtime(folder),
      `--bind-address=${host}`,
      `--port=${port}`,
      `--socket=${join(folder, 'mysql.sock')}`,
      `--pid-file=${join(folder, 'mysql.pid')}`,
      ...COMMON_OPTIONS,
      ...(isMariadb ? [] : [`--init-file=${join(folder, 'init.sql')}`, '--loose-mysqlx=OFF']),
      ...(setup.durable ? [] : THROWAWAY_OPTIONS),
      ...(setup.tls
        ? [`--ssl-ca=${setup.tls.ca}`, `--ssl-cert=${setup.tls.cert}`, `--ssl-key=${setup.tls.key}`]
        : []),
      ...(setup.options ?? []),
    ],
    // A server that demands TLS has answered when it refuses a plain connection.
    isReady: () =>
      queryMysql(url, 'SELECT 1').catch(
        (error) => error.errno === 3159 || error.errno === 1045 || Promise.reject(error),
      ),
  };
}

function baseFolder(program: Program): string {
  const folder = dirname(realpathSync(program.path));
  return existsSync(join(folder, 'share')) ? folder : dirname(folder);
}

/** A server that is not where its build expects to be cannot find its error messages. */
function messageOptions(base: string): string[] {
  const folder = ['share/mariadb', 'share/mysql']
    .map((path) => join(base, path))
    .find((path) => existsSync(join(path, 'english')));
  return folder ? [`--lc-messages-dir=${folder}`] : [];
}

function mariadbInstaller(base: string): string {
  const candidates = [
    'bin/mariadb-install-db',
    'scripts/mariadb-install-db',
    'bin/mysql_install_db',
  ].map((path) => join(base, path));
  return candidates.find(existsSync) ?? notInstalled('mariadb-install-db', 'mariadb-server');
}
