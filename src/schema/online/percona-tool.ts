import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Connection } from 'mysql2';
import type { QueryRunner } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import { queryText } from '../dialects/mysql/server.js';
import type { Copies } from './copies.js';

export const TOOL = 'pt-online-schema-change';

/** It makes and fills the copy. Checking the copy and swapping it in are left to us. */
const FLAGS = [
  ...['--execute', '--no-version-check', '--recursion-method=none', '--no-check-alter'],
  ...['--no-swap-tables', '--no-drop-new-table', '--no-drop-triggers'],
  ...['--alter-foreign-keys-method=none', '--force'],
  ...['--chunk-time=0.03', '--progress=time,1', '--tries=create_triggers:10:1'],
];
const SESSION = ['lock_wait_timeout=1', 'foreign_key_checks=0', 'sql_mode=STRICT_ALL_TABLES'];
const LINES_SHOWN = 8;

export async function isToolInstalled(): Promise<boolean> {
  return promisify(execFile)(TOOL, ['--version']).then(
    () => true,
    () => false,
  );
}

/** Leaves an altered copy of the table, which triggers keep up to date. */
export async function runTool(
  runner: QueryRunner,
  { table, fresh }: Copies,
  clauses: string,
  onProgress: (note: string) => void,
): Promise<void> {
  const { config }: Connection = await runner.connect();
  const folder = await mkdtemp(join(tmpdir(), 'typeorm-bundle-online-'));
  try {
    const source = { F: await writeOptionFile(folder, config), D: table.database, t: table.name };
    const parts = Object.entries(source).map(
      ([key, text]) => `${key}=${text.replaceAll(',', '\\,')}`,
    );
    const args = [
      ...FLAGS,
      `--new-table-name=${fresh.name}`,
      `--set-vars=${(await sessionFor(runner)).join(',')}`,
      `--alter=${clauses}`,
      [...parts, 'A=utf8mb4'].join(','),
    ];
    // Neither on the command line, which everyone can list, nor in a file that could be left
    // behind.
    const env = { ...process.env, MYSQL_PWD: config.password ?? '', PTDEBUG: '' };
    await follow(spawn(TOOL, args, { env, stdio: ['ignore', 'ignore', 'pipe'] }), onProgress);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function follow(
  child: ReturnType<typeof spawn>,
  onProgress: (note: string) => void,
): Promise<void> {
  let complaints = '';
  child.stderr?.setEncoding('utf8').on('data', (text: string) => {
    const percent = /^Copying .* (\d+%)/m.exec(text)?.[1];
    if (percent) onProgress(`copying the rows, ${percent}`);
    else complaints += text;
  });
  const [code, signal] = await once(child, 'close');
  if (code === 0) return;
  const lines = complaints.trim().split('\n').slice(-LINES_SHOWN);
  const ending = signal ?? `exit code ${code}`;
  throw new BundleError('ONLINE_FAILED', [`${TOOL} ended with ${ending}.`, ...lines].join('\n  '));
}

/** The copy must be defined and filled as this session would do it. */
async function sessionFor(runner: QueryRunner): Promise<string[]> {
  const rows = await queryText<Record<'Variable_name' | 'Value', string>>(
    runner,
    `SHOW SESSION VARIABLES
     WHERE Variable_name IN ('time_zone', 'explicit_defaults_for_timestamp', 'explain_format')`,
  );
  const own = rows.map(({ Variable_name: name, Value: value }) =>
    name === 'explain_format' ? `${name}=TRADITIONAL` : `${name}='${value}'`,
  );
  return [...SESSION, ...own];
}

/** The tool reads only this file, so it goes to the server that this connection is on. */
async function writeOptionFile(folder: string, config: Connection['config']): Promise<string> {
  const { host, port, socketPath, user, ssl } = config;
  const options: Record<string, string | number | undefined> = socketPath
    ? { user, socket: socketPath }
    : { user, host, port, protocol: 'tcp' };
  if (ssl) options.ssl = 1;
  if (typeof ssl === 'object') {
    if (ssl.rejectUnauthorized !== false) options['ssl-verify-server-cert'] = 1;
    for (const part of ['ca', 'cert', 'key'] as const) {
      const pem = [ssl[part] ?? []].flat().join('\n');
      if (pem === '') continue;
      options[`ssl-${part}`] = join(folder, `${part}.pem`);
      await writeFile(join(folder, `${part}.pem`), pem, { mode: 0o600 });
    }
  }
  const lines = Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${JSON.stringify(value)}`,
  );
  const file = join(folder, 'client.cnf');
  await writeFile(file, ['[client]', ...lines, ''].join('\n'), { mode: 0o600 });
  return file;
}
