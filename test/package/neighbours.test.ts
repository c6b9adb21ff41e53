import { describe, expect, it } from 'vitest';
import { afterThisTest } from '../support/cleanup.js';
import { createFolder } from '../support/database.js';
import { succeed } from './commands.js';
import { install, installTool, NPM_FLAGS, pinned, TARBALL, writeFiles } from './consumer.js';
import { onNewDatabase } from './main-job.js';
import { noteEntity } from './nest-project.js';

const NEST_MAIN = `
const { NestFactory } = require('@nestjs/core');
const { TypeormBundleModule } = require('typeorm-bundle/nest');

const options = { type: 'mysql', url: process.env.DATABASE_URL, autoLoadEntities: true };
const imports = [TypeormBundleModule.forRoot(options)];
NestFactory.createApplicationContext({ module: class App {}, imports }).then((app) => app.close());`;

/** Plug'n'Play gives this config file the CommonJS build, which must then load TypeScript too. */
const DATA_SOURCE_PROJECT = {
  'config/autoload/global.cjs': `
    module.exports = require('typeorm-bundle').fromDataSourceFile('data-source.ts');`,
  'data-source.ts': `
    import { DataSource } from 'typeorm';
    export default new DataSource({
      type: 'mysql',
      url: process.env.DATABASE_URL,
      entities: ['entities/*.ts'],
      migrations: ['migrations/*.ts'],
    });`,
  'entities/note.ts': noteEntity(20),
};

describe('the package, in a project that has', () => {
  it('NestJS 10, installs and starts', async () => {
    const nest = ['@nestjs/common@10', '@nestjs/core@10', 'reflect-metadata@0.1'];
    const cwd = await install([...nest, 'typeorm@0.3', ...pinned('rxjs', 'mysql2')]);
    const shell = await onNewDatabase({ cwd });
    await succeed(shell, 'npm', 'install', ...NPM_FLAGS, TARBALL);
    writeFiles(cwd, { 'main.js': NEST_MAIN });
    await succeed(shell, 'node', 'main.js');
  });

  it("Yarn's Plug'n'Play, migrates", async () => {
    const yarn = await installTool('@yarnpkg/cli-dist@4', '.bin/yarn', afterThisTest);
    const shell = await onNewDatabase({ cwd: createFolder() });
    const registry = await succeed(shell, 'npm', 'config', 'get', 'registry');
    writeFiles(shell.cwd, {
      ...DATA_SOURCE_PROJECT,
      'package.json': { private: true },
      'yarn.lock': '',
      '.yarnrc.yml': {
        npmRegistryServer: registry.trim(),
        globalFolder: '.yarn/global',
        enableTelemetry: false,
      },
    });
    const packages = ['typeorm@0.3', ...pinned('mysql2'), `typeorm-bundle@file:${TARBALL}`];
    await succeed(shell, yarn, 'add', ...packages);
    await succeed(shell, yarn, 'typeorm-bundle', 'migrations:diff', 'CreateNote');
    expect(await succeed(shell, yarn, 'typeorm-bundle', 'migrate')).toMatch(/Applied CreateNote/);
  });
});
