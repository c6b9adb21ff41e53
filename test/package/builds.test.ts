// Jest, esbuild and NestJS 12 on TypeORM 1.1, each a project below one installation.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { createFolder } from '../support/database.js';
import { attempt, succeed } from './commands.js';
import { install, installTool, pinned, TARBALL, writeFiles } from './consumer.js';
import { onNewDatabase, projectFiles, quietly } from './main-job.js';
import { appModule, nestFiles } from './nest-project.js';

const DECORATORS = { experimentalDecorators: true, emitDecoratorMetadata: true };
const TSCONFIG = {
  compilerOptions: { target: 'ES2022', module: 'CommonJS', skipLibCheck: true, ...DECORATORS },
};

const JEST_SPEC = `
import { loadContainer, transactional } from 'typeorm-bundle';
import { defineForm, formsScript } from 'typeorm-bundle/forms';
import { createApplication } from 'typeorm-bundle/http';
import { createMigrator } from 'typeorm-bundle/migrations';
import { planSchema } from 'typeorm-bundle/schema';
import { createTestContainer, withRollback } from 'typeorm-bundle/testing';
import { Foo } from '../entities/foo';

it('uses the package with the classes that Jest loaded', async () => {
  const container = await createTestContainer({ services: { mailer: 'fake' } });
  const em = await container.get('doctrine.entity_manager.orm_default');
  await (await createMigrator(container)).migrate();
  expect((await planSchema(em)).steps).toEqual([]);
  await withRollback(em, async () => {
    const form = await defineForm(Foo, { fields: { name: true } }).create(em);
    await transactional(em, () => form.submit({ name: 'Testing' }));
    expect(await em.findOneBy(Foo, { name: 'Testing' })).toBeInstanceOf(Foo);
  });
  expect(await em.count(Foo)).toBe(0);
  expect(formsScript()).toContain('addEventListener');
  const app = await createApplication(container);
  expect((await app.fetch(new Request('http://localhost/'))).status).toBe(404);
  await container.dispose();
}, 300_000);

it('reads every kind of config file anew', async () => {
  for (const value of ['one', 'two']) {
    process.env.CHANGING = value;
    const { config } = await loadContainer();
    expect(config).toMatchObject({ ts: value, mjs: value, json: true });
  }
});`;

const BUNDLED = `
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { createContainer, fromDataSource } from 'typeorm-bundle';
import { defineForm, formsScript } from 'typeorm-bundle/forms';
import { createMigrator } from 'typeorm-bundle/migrations';

@Entity()
class Foo {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar', { length: 32 }) name!: string;
}

class Init1700000000000 {
  async up(runner: any) {
    await runner.query('CREATE TABLE foo (id int AUTO_INCREMENT PRIMARY KEY, name varchar(32))');
  }
}

async function main() {
  const url = process.env.DATABASE_URL;
  const options = { url, entities: [Foo], migrations: [Init1700000000000] };
  const container = createContainer(fromDataSource(new DataSource({ type: 'mysql', ...options })));
  await (await createMigrator(container)).migrate();
  const em = await container.get('doctrine.entity_manager.orm_default');
  const form = await defineForm(Foo, { fields: { name: true } }).create(em);
  await form.submit({ name: 'Testing' });
  const isOneCopy = require('typeorm-bundle').createContainer === createContainer;
  console.log(await em.find(Foo), formsScript().includes('addEventListener'), isOneCopy);
  await container.dispose();
}
void main();`;

const defer = afterThisSuite();
let installation: string;
const bin = (name: string) => join(installation, 'node_modules/.bin', name);

beforeAll(async () => {
  const nest = [...pinned('@nestjs/common', '@nestjs/core', 'rxjs'), '@nestjs/typeorm@12'];
  const tools = ['jest@30', 'ts-jest@29', '@types/jest@30', 'typescript@5', 'esbuild'];
  const own = pinned('typeorm', 'mysql2', 'hono', '@types/node');
  installation = await install([TARBALL, ...own, ...nest, ...tools], { defer });
});

function project(name: string, files: Record<string, string | object>) {
  const cwd = join(installation, name);
  writeFiles(cwd, files);
  return onNewDatabase({ cwd });
}

it('runs under Jest and ts-jest with no setting of its own, also on Node 24', async () => {
  const shell = await project('jest', {
    ...projectFiles(''),
    'package.json': { jest: { preset: 'ts-jest' } },
    'tsconfig.json': TSCONFIG,
    'config/autoload/a.local.ts': 'export default { ts: process.env.CHANGING as string };',
    'config/autoload/b.local.mjs': 'export default { mjs: process.env.CHANGING };',
    'config/autoload/c.local.json': { json: true },
    'src/foo.spec.ts': JEST_SPEC,
  });
  await succeed(shell, bin('typeorm-bundle'), 'migrations:diff', 'CreateFoo');
  for (const node of [process.execPath, await installTool('node@24', 'node/bin/node', defer)]) {
    const { code, stderr } = await attempt(await onNewDatabase({ ...shell, node }), bin('jest'));
    expect(stderr).toMatch(/Tests: +2 passed/);
    expect(code).toBe(0);
  }
});

it('runs as one file from esbuild, away from node_modules', async () => {
  const shell = await project('esbuild', {
    'package.json': {},
    'tsconfig.json': TSCONFIG,
    'main.ts': BUNDLED,
  });
  const flags = ['--bundle', '--platform=node', '--outfile=app.js', '--log-level=warning'];
  await quietly(shell, bin('esbuild'), 'main.ts', ...flags);
  const cwd = createFolder();
  cpSync(join(shell.cwd, 'app.js'), join(cwd, 'app.js'));
  expect(await quietly({ ...shell, cwd }, 'node', 'app.js')).toBe(
    "[ Foo { id: 1, name: 'Testing' } ] true true\n",
  );
});

it("serves NestJS 12 through @nestjs/typeorm's own forFeature", async () => {
  const shell = await project('nest', {
    ...nestFiles('.js'),
    'package.json': { type: 'module' },
    'src/app.module.ts': appModule('ours', '.js'),
  });
  await succeed(shell, bin('typeorm-bundle'), 'init');
  await succeed(shell, bin('typeorm-bundle'), 'migrate');
  await succeed(shell, bin('tsc'), '-p', 'tsconfig.build.json');
  expect(await quietly(shell, 'node', 'dist/main.js')).toBe('true from main!\n');
});
