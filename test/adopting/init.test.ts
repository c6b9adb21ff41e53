import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { queryMysql } from '../support/database.js';
import { createProject, type Files } from '../support/project.js';
import { dataSource, existingProject, note, stockOptions } from './support.js';

async function initialised(files: Files) {
  const project = createProject(files);
  await project.run('init');
  return project;
}

describe('the config that init writes', () => {
  it.each<[string, Files, string]>([
    ['unset', {}, 'DATABASE_URL is not set. Put it in'],
    ['empty', { '.env': 'DATABASE_URL=' }, 'DATABASE_URL is not set. Put it in'],
    [
      'only in .env.local',
      { '.env.local': 'DATABASE_URL=mysql://app:hunter2@127.0.0.1/app' },
      'DATABASE_URL is not set. It is in .env.local, but only .env is read',
    ],
  ])('reports a DATABASE_URL that is %s, and makes no database', async (_, files, message) => {
    const project = await initialised(files);
    const { code, stderr } = await project.run('migrate');
    expect(stderr).toContain(message);
    expect(stderr).not.toContain('hunter2');
    expect(code).toBe(1);
    expect(existsSync(join(project.root, 'data'))).toBe(false);
  });

  it('uses SQLite when that was chosen', async () => {
    const project = await initialised({ '.env': 'DATABASE_URL=sqlite:data/app.sqlite' });
    expect((await project.run('schema:update', '--force')).code).toBe(0);
    expect(existsSync(join(project.root, 'data/app.sqlite'))).toBe(true);
  });
});

describe('init', () => {
  const written = async (project: ReturnType<typeof createProject>) =>
    JSON.parse((await project.run('init', '--json')).stdout).written;

  it('writes a .gitignore in a new project', async () => {
    expect((await initialised({})).read('.gitignore')).toMatch(/^\.env$/m);
  });

  it('wires in a data source, which commands then find from a subfolder', async () => {
    const project = await existingProject();
    expect(await written(project)).toEqual(['src/config/autoload/doctrine.global.ts']);
    const { stdout } = await project.runIn('src/notes', 'migrations:status', '--json');
    expect(JSON.parse(stdout).pending).toEqual(['Init1700000000000']);
  });

  it.each<[string, Files, string]>([
    [
      'a script names',
      {
        'package.json': '{ "scripts": { "migrate": "typeorm migration:run -d dist/db.js" } }',
        'src/db.ts': "import { open } from './open';\nexport default open();",
      },
      "fromDataSourceFile('src/db.ts')",
    ],
    [
      'is inside an object',
      { 'ormconfig.js': 'module.exports = { db: new DataSource({}) };' },
      "fromDataSourceFile('ormconfig.js')",
    ],
    [
      'only a provider has, by its entities',
      {
        'src/note.entity.ts': note(9),
        'src/typeorm.providers.ts':
          'export const providers = [{ useFactory: () => new DataSource({}) }];',
      },
      "paths: 'src/**/*.entity.ts'",
    ],
  ])('finds a data source that %s', async (_, files, expected) => {
    const project = createProject(files);
    const [path = ''] = await written(project);
    expect(project.read(path)).toContain(expected);
  });

  it('lets a data source choose its own file of variables over .env', async () => {
    const project = await existingProject({
      'src/data-source.ts': `import './environment';${dataSource().replace('APP_URL', 'OWN_URL')}`,
      'src/environment.ts': "process.loadEnvFile('.env.test');",
      '.env': 'OWN_URL=mysql://127.0.0.1:1/development',
    });
    project.write({ '.env.test': `OWN_URL=${project.url}` });
    await project.run('init');
    expect((await project.run('query', 'SELECT 1 AS n')).stdout).toBe('n\n1\n');
  });

  it('keeps a data source that opens itself from changing the schema in a command', async () => {
    const project = await existingProject();
    const options = `dropSchema: true, ...${JSON.stringify(await stockOptions(project.url))}`;
    const file = `${dataSource(undefined, options)}\nexport const ready = AppDataSource.initialize();`;
    project.write({ 'src/data-source.ts': file });
    await queryMysql(project.url, 'CREATE TABLE kept (id int PRIMARY KEY)');
    expect((await project.run('init')).stderr).toContain('calls initialize()');
    expect((await project.run('schema:log')).stdout).toContain('CREATE TABLE `note`');
    expect(await queryMysql(project.url, 'SELECT * FROM kept')).toEqual([]);
  });

  it('keeps a data source outside src/ out of the build', async () => {
    const project = await existingProject({ 'ormconfig.ts': dataSource('export default') });
    rmSync(join(project.root, 'src/data-source.ts'));
    expect(await written(project)).toEqual(['config/autoload/doctrine.global.mjs']);
    expect((await project.run('info')).stdout).toMatch(/Note +note/);
  });

  it("wires in entities that have no data source, in TypeORM's time zone", async () => {
    const project = await existingProject(
      { 'src/users/user.entity.ts': note(9).replace('Note', 'User') },
      { DATABASE_URL: 'sqlite::memory:' },
    );
    rmSync(join(project.root, 'src/data-source.ts'));
    const [path = '', ...others] = await written(project);
    expect([path, others]).toEqual(['src/config/autoload/doctrine.global.ts', []]);
    expect(project.read(path)).toContain("timezone: 'local'");
    expect(project.read(path)).toContain("paths: 'src/**/*.entity.ts'");
    expect((await project.run('info')).stdout).toMatch(/Note +note[^]*User +user/);
  });
});
