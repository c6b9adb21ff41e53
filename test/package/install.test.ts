import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { queryMysql } from '../support/database.js';
import { MANIFEST } from '../support/entry-points.js';
import { TSCONFIG } from '../support/project.js';
import { attempt, succeed } from './commands.js';
import { install, pinned, REPOSITORY, TARBALL, writeFiles } from './consumer.js';
import { doMainJob, onNewDatabase, projectFiles } from './main-job.js';

const PROJECT = {
  ...projectFiles('.js'),
  'package.json': { type: 'module' },
  'tsconfig.json': TSCONFIG,
};
const binIn = (folder: string) => join(folder, 'node_modules/.bin/typeorm-bundle');

describe('the tarball, installed beside mysql2 and TypeORM only', () => {
  const defer = afterThisSuite();
  let cwd: string;

  beforeAll(async () => {
    cwd = await install([TARBALL, ...pinned('typeorm', 'mysql2')], { defer });
  });

  it('brings no other optional peer, and no compiler', () => {
    const present = [...Object.keys(MANIFEST.peerDependenciesMeta), 'typescript'].filter((name) =>
      existsSync(join(cwd, 'node_modules', name)),
    );
    expect(present).toEqual(['mysql2']);
  });

  it('holds the build, its assets and the manual, and nothing else', () => {
    const entries = readdirSync(join(cwd, 'node_modules/typeorm-bundle')).filter(
      (name) => name !== 'node_modules',
    );
    expect(entries.sort()).toEqual([
      'LICENSE',
      'README.md',
      'assets',
      'cli.js',
      'dist',
      'docs',
      'package.json',
    ]);
  });

  it('does the main job', async () => {
    writeFiles(join(cwd, 'by-hand'), PROJECT);
    await doMainJob({ cwd: join(cwd, 'by-hand') }, binIn(cwd));
  });

  it('gets a newcomer from init to a table through npx', async () => {
    const shell = await onNewDatabase({ cwd: join(cwd, 'newcomer') });
    writeFiles(shell.cwd, { 'package.json': {} });
    await succeed(shell, 'npx', '--no', 'typeorm-bundle', 'init');
    await succeed(shell, 'npx', '--no', 'typeorm-bundle', 'schema:update', '--force');
    expect(await queryMysql(shell.env.DATABASE_URL, 'SELECT id, name FROM foo')).toEqual([]);
  });

  it.each([
    ['sqlite:app.sqlite', 'better-sqlite3'],
    ['postgres://user@127.0.0.1:1/app', 'pg'],
  ])('says what to install for %s', async (DATABASE_URL, driver) => {
    writeFiles(join(cwd, driver), PROJECT);
    const { code, stderr } = await attempt(
      { cwd: join(cwd, driver), env: { DATABASE_URL } },
      binIn(cwd),
      'schema:update',
    );
    expect(stderr).toContain(`npm install ${driver}`);
    expect(code).not.toBe(0);
  });
});

it('builds itself from a git URL, without a C compiler, and does the main job', async () => {
  const url = `git+${pathToFileURL(REPOSITORY)}`;
  const cwd = await install(['--allow-git=root', url, ...pinned('typeorm', 'mysql2')], {
    env: { CC: 'false', CXX: 'false' },
  });
  writeFiles(cwd, PROJECT);
  await doMainJob({ cwd }, binIn(cwd));
});
