import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import {
  findProgram,
  freePort,
  LOOPBACK,
  notInstalled,
  run,
  unprivilegedAccount,
  type Program,
} from './host.js';
import { queryPostgres } from './query.js';
import { Server } from './server.js';

const THROWAWAY_SETTINGS = [
  'fsync=off',
  'synchronous_commit=off',
  'full_page_writes=off',
  'max_connections=200',
].flatMap((setting) => ['-c', setting]);

/** Debian keeps the server's programs off the PATH, in a folder per version. */
function debianPostgres(): string[] {
  return globSync('*/bin/postgres', { cwd: '/usr/lib/postgresql', absolute: true })
    .sort()
    .reverse();
}

function findPostgres(): Program | undefined {
  return findProgram(['postgres'], debianPostgres().map(dirname));
}

export async function startPostgres(
  program = findPostgres() ?? notInstalled('PostgreSQL', 'postgresql'),
): Promise<Server> {
  const port = await freePort();
  const url = `postgres://postgres@${LOOPBACK}:${port}/postgres`;
  const account = unprivilegedAccount('postgres');
  const initdb = { ...program, path: join(dirname(realpathSync(program.path)), 'initdb') };
  const initdbOptions = [
    '--username=postgres',
    '--auth=trust',
    '--encoding=UTF8',
    '--no-locale',
    '--no-sync',
  ];
  return new Server({
    program,
    port,
    url,
    account,
    inMemory: true,
    // SIGTERM would wait for every client to leave.
    stopSignal: 'SIGINT',
    initialize: (folder) =>
      run(initdb, ['-D', join(folder, 'data'), ...initdbOptions], { ...account, cwd: folder }),
    args: (folder) => [
      '-D',
      join(folder, 'data'),
      '-h',
      LOOPBACK,
      '-p',
      String(port),
      '-k',
      folder,
      ...THROWAWAY_SETTINGS,
    ],
    isReady: () => queryPostgres(url, 'SELECT 1'),
  }).launch();
}
