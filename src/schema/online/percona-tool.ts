import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Connection } from 'mysql2';
import type { QueryRunner } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import { queryText } from '../dialects/mysql/server.js';
import type { TableName } from '../statements/cursor.js';
import type { Copies } from './copies.js';
import { writeOptionFile } from './option-file.js';

export const TOOL = 'pt-online-schema-change';

/** It makes and fills the copy. Checking the copy and swapping it in are left to us. */
const FLAGS = [
  ...['--execute', '--no-check-alter'],
  ...['--no-swap-tables', '--no-drop-new-table', '--no-drop-triggers'],
  ...['--alter-foreign-keys-method=none', '--force'],
  ...['--chunk-time=0.03', '--progress=time,1', '--tries=create_triggers:10:1'],
];
/** It calls neither Percona's servers nor the replicas. */
const STAY_ON_SERVER = ['--no-version-check', '--recursion-method=none'];
const CANNOT_CONNECT = 18;
const SESSION = ['lock_wait_timeout=1', 'foreign_key_checks=0', 'sql_mode=STRICT_ALL_TABLES'];
const LINES_SHOWN = 8;

export async function isToolInstalled(): Promise<boolean> {
  return promisify(execFile)(TOOL, ['--version']).then(
    () => true,
    () => false,
  );
}

interface Ending {
  code: number | null;
  /** The last lines that it printed. */
  lines: string[];
}

/** What the tool says if it cannot sign in. `absent` is a table that does not exist. */
export async function connectionFault(
  runner: QueryRunner,
  absent: Required<TableName>,
): Promise<string | undefined> {
  const { code, lines } = await invoke(runner, absent, ['--dry-run'], () => undefined);
  return code === CANNOT_CONNECT ? lines.join(' ') : undefined;
}

/** Leaves an altered copy of the table, which triggers keep up to date. */
export async function runTool(
  runner: QueryRunner,
  { table, fresh }: Copies,
  clauses: string,
  onProgress: (note: string) => void,
): Promise<void> {
  const args = [
    ...FLAGS,
    `--new-table-name=${fresh.name}`,
    `--set-vars=${(await sessionFor(runner)).join(',')}`,
    `--alter=${clauses}`,
  ];
  const { code, lines } = await invoke(runner, table, args, onProgress);
  if (code === 0) return;
  const ending = code === null ? 'was killed' : `ended with exit code ${code}`;
  throw new BundleError('ONLINE_FAILED', [`${TOOL} ${ending}.`, ...lines].join('\n  '));
}

async function invoke(
  runner: QueryRunner,
  { database, name }: Required<TableName>,
  args: string[],
  onProgress: (note: string) => void,
): Promise<Ending> {
  const { config }: Connection = await runner.connect();
  const folder = await mkdtemp(join(tmpdir(), 'typeorm-bundle-online-'));
  try {
    const parts = { F: await writeOptionFile(folder, config), D: database, t: name, A: 'utf8mb4' };
    const source = Object.entries(parts)
      .map(([key, text]) => `${key}=${text.replaceAll(',', '\\,')}`)
      .join(',');
    // Neither on the command line, which everyone can list, nor in a file that could be left
    // behind.
    const env = { ...process.env, MYSQL_PWD: config.password ?? '', PTDEBUG: '' };
    const words = [...STAY_ON_SERVER, ...args, source];
    return await follow(spawn(TOOL, words, { env, stdio: ['ignore', 'pipe', 'pipe'] }), onProgress);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** It reports some failures on standard output. */
async function follow(child: ChildProcess, onProgress: (note: string) => void): Promise<Ending> {
  let printed = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => {
      const percent = /^Copying .* (\d+%)/m.exec(text)?.[1];
      if (percent) onProgress(`copying the rows, ${percent}`);
      else printed += text;
    });
  }
  const [code] = await once(child, 'close');
  return { code, lines: printed.trim().split('\n').slice(-LINES_SHOWN) };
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
