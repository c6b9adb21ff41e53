import { resolve } from 'node:path';
import { hasApt, unpackMariadb } from './debian-packages.js';
import { dockerAnswers, startMysqlContainer } from './docker.js';
import type { Program } from './host.js';
import { startHostedMysql } from './hosted.js';
import { findMysql, startMysql } from './mysql.js';
import { queryMysql } from './query.js';

export interface ProvidedMysql {
  /** Of an account that may create databases. */
  url: string;
  /** Root's, where `url` is not. */
  adminUrl?: string;
  /** The version and where the server came from, without a password. */
  description: string;
  dispose(): Promise<unknown>;
}

const DEFAULT_IMAGE = 'mysql:8.4';

/**
 * A server that a variable names must work. Without one, this takes the first that the machine can
 * offer.
 */
export async function provideMysql(env = process.env): Promise<ProvidedMysql> {
  const server = await (namedServer(env) ?? firstAvailable());
  try {
    const [{ version }] = await queryMysql(server.url, 'SELECT VERSION() AS version');
    const vendor = /MariaDB/.test(version) ? 'MariaDB' : 'MySQL';
    const [number] = version.split('-');
    return { ...server, description: `${vendor} ${number}, ${server.description}` };
  } catch (error: any) {
    await server.dispose();
    throw new Error(
      `Cannot use the MySQL server ${server.description}: ${error.message || error.code}`,
      { cause: error },
    );
  }
}

function namedServer(env: NodeJS.ProcessEnv): Promise<ProvidedMysql> | undefined {
  if (env.TEST_DATABASE_URL) return existing(env.TEST_DATABASE_URL, env.TEST_ADMIN_URL);
  if (env.TEST_MYSQL_IMAGE) return inDocker(env.TEST_MYSQL_IMAGE);
  if (env.TEST_HOSTED_MYSQLD) return hosted({ path: resolve(env.TEST_HOSTED_MYSQLD) });
  if (env.TEST_MYSQLD) return throwaway({ path: resolve(env.TEST_MYSQLD) });
  return undefined;
}

async function firstAvailable(): Promise<ProvidedMysql> {
  const installed = findMysql();
  const sources = [
    async () => (await dockerAnswers()) && inDocker(DEFAULT_IMAGE),
    async () => installed && throwaway(installed),
    async () => hasApt() && throwaway(await unpackMariadb()),
  ];
  for (const source of sources) {
    const server = await source().catch(
      (error) => void process.stderr.write(`A MySQL server did not start: ${error.message}\n`),
    );
    if (server) return server;
  }
  throw new Error(
    'The tests need MySQL. Start Docker, install MySQL or MariaDB, ' +
      'or set TEST_DATABASE_URL=mysql://user:password@host:3306/',
  );
}

async function existing(text: string, adminUrl?: string): Promise<ProvidedMysql> {
  if (!/^(mysql|mariadb):\/\//.test(text) || !URL.canParse(text)) {
    throw new Error('TEST_DATABASE_URL must look like mysql://user:password@host:3306/');
  }
  // Tests make their own databases. One that the URL names is never opened.
  const url = Object.assign(new URL(text), { pathname: '/' });
  return {
    url: url.href,
    adminUrl,
    description: `at ${url.host} (TEST_DATABASE_URL)`,
    dispose: async () => {},
  };
}

async function inDocker(image: string): Promise<ProvidedMysql> {
  process.stderr.write(`Starting ${image} in Docker\n`);
  return { ...(await startMysqlContainer(image)), description: `in a container from ${image}` };
}

async function throwaway(program: Program): Promise<ProvidedMysql> {
  const server = await startMysql({ program });
  return {
    url: server.url,
    description: `started from ${program.path}`,
    dispose: () => server.dispose(),
  };
}

async function hosted(program: Program): Promise<ProvidedMysql> {
  const { server, customerUrl } = await startHostedMysql(program);
  return {
    url: customerUrl,
    adminUrl: server.url,
    description: `set up as hosts do, started from ${program.path}`,
    dispose: () => server.dispose(),
  };
}
