// One project, step by step: each test starts where the one before it ended.
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { createFolder, queryMysql } from '../support/database.js';
import { attempt, succeed } from './commands.js';
import { install, NPM_FLAGS, pinned, TARBALL, writeFiles } from './consumer.js';
import { onNewDatabase, quietly, type DatabaseShell } from './main-job.js';
import { appModule, JEST, NEST_SPEC, nestFiles, noteEntity, SEEDS } from './nest-project.js';

const NEST = ['common', 'core', 'typeorm'].map((name) => `@nestjs/${name}@11`);
const TOOLS = ['@nestjs/testing@11', 'jest@30', 'ts-jest@29', '@types/jest@30', 'typescript@5'];

describe('a project on NestJS 11, Jest and TypeORM 0.3', () => {
  const defer = afterThisSuite();
  let shell: DatabaseShell;
  const npx = (...command: string[]) => succeed(shell, 'npx', '--no', '--', ...command);
  const bundle = (...args: string[]) => npx('typeorm-bundle', ...args, '-d', 'src/data-source.ts');
  const stock = (...args: string[]) => npx('typeorm', ...args, '-d', 'dist/data-source.js');
  const read = (path: string) => readFileSync(join(shell.cwd, path), 'utf8');

  async function build(): Promise<void> {
    rmSync(join(shell.cwd, 'dist'), { recursive: true, force: true });
    await npx('tsc', '-p', 'tsconfig.build.json');
  }

  beforeAll(async () => {
    const packages = [...NEST, 'typeorm@0.3', 'reflect-metadata', ...pinned('rxjs', 'mysql2')];
    shell = await onNewDatabase({ cwd: await install(packages, { defer }) }, defer);
    await succeed(shell, 'npm', 'install', '-D', ...NPM_FLAGS, ...TOOLS, ...pinned('@types/node'));
    writeFiles(shell.cwd, {
      ...nestFiles(''),
      'src/notes/notes.service.spec.ts': NEST_SPEC,
      'package.json': { ...JSON.parse(read('package.json')), jest: JEST },
    });
    await build();
    await stock('migration:run');
    await queryMysql(shell.env.DATABASE_URL, "INSERT INTO note (text) VALUES ('kept')");
  });

  it('installs the package beside its TypeORM', async () => {
    await succeed(shell, 'npm', 'install', ...NPM_FLAGS, TARBALL);
    expect(JSON.parse(read('node_modules/typeorm/package.json')).version).toMatch(/^0\.3\./);
  });

  it('widens a column through -d, and keeps its data', async () => {
    writeFiles(shell.cwd, { 'src/notes/note.entity.ts': noteEntity(200) });
    await bundle('migration:generate', 'src/migrations/WidenText');
    await bundle('migration:run');
    const [rows, columns] = await queryMysql(
      shell.env.DATABASE_URL,
      "SELECT text FROM note; SHOW COLUMNS FROM note LIKE 'text'",
    );
    expect([rows, columns[0].Type]).toEqual([[{ text: 'kept' }], 'varchar(200)']);
  });

  it('swaps in our module, builds, and runs from dist/ with one class for each entity', async () => {
    await npx('typeorm-bundle', 'init');
    writeFiles(shell.cwd, { 'src/app.module.ts': appModule('ours') });
    await build();
    expect(await quietly(shell, 'node', 'dist/main')).toBe('true from main!\n');
  });

  it("leaves TypeORM's own CLI with nothing pending and no drift", async () => {
    expect(await stock('migration:show')).toMatch(/\[X\].* WidenText/);
    await stock('migration:generate', 'Nothing', '--check');
  });

  it('passes its tests with no Jest setting changed', async () => {
    const { code, stderr } = await attempt(shell, 'npx', '--no', 'jest');
    expect(stderr).toMatch(/Tests: +1 passed/);
    expect(stderr).not.toContain('loaded twice');
    expect(code).toBe(0);
  });

  it('runs and migrates from dist/ alone, with production dependencies and a .env', async () => {
    const cwd = createFolder();
    for (const path of ['dist', 'package.json', 'package-lock.json'])
      cpSync(join(shell.cwd, path), join(cwd, path), { recursive: true });
    await succeed({ cwd }, 'npm', 'ci', '--omit=dev', ...NPM_FLAGS);
    const { env } = await onNewDatabase({ cwd });
    writeFiles(cwd, { '.env': `DATABASE_URL=${env.DATABASE_URL}` });

    const migrated = await quietly({ cwd }, 'npx', '--no', 'typeorm-bundle', 'migrate');
    expect(migrated).toMatch(/Applied Init[^]*Applied WidenText/);
    expect(await quietly({ cwd }, 'node', 'dist/main.js')).toBe('true from main!\n');
  });

  it("seeds through factories of the project's own typeorm-extension", async () => {
    await succeed(shell, 'npm', 'install', ...NPM_FLAGS, 'typeorm-extension@3.7');
    writeFiles(shell.cwd, SEEDS);
    await npx('typeorm-bundle', 'seed');
    const seeded = await queryMysql(
      shell.env.DATABASE_URL,
      "SELECT * FROM note WHERE text = 'sown!'",
    );
    expect(seeded).toHaveLength(2);
  });

  it('does the same on TypeORM 0.3.20, with the options that it gave to the old module', async () => {
    await succeed(shell, 'npm', 'install', ...NPM_FLAGS, 'typeorm@0.3.20');
    writeFiles(shell.cwd, {
      'src/notes/note.entity.ts': noteEntity(250),
      'src/app.module.ts': appModule('renamed'),
    });
    await bundle('migration:generate', 'src/migrations/WidenAgain');
    await succeed(shell, 'node', 'node_modules/typeorm-bundle/cli.js', 'migration:run');
    await build();
    expect(await quietly(shell, 'node', 'dist/main')).toBe('true from main!\n');
    await stock('migration:generate', 'Nothing', '--check');
  });

  it('is told when its TypeORM is too old', async () => {
    const path = 'node_modules/typeorm/package.json';
    writeFiles(shell.cwd, { [path]: { ...JSON.parse(read(path)), version: '0.3.19' } });
    const { code, stderr } = await attempt(shell, 'npx', '--no', 'typeorm-bundle', 'migrate');
    expect([code, stderr]).toEqual([1, expect.stringContaining('TypeORM 0.3.19 is installed')]);
  });
});
