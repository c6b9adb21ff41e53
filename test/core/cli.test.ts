import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createDatabase, queryMysql, serverUrl } from '../support/database.js';
import { doctrineConfig } from '../support/doctrine-config.js';
import { createProject } from '../support/project.js';
import { FOO } from './support.js';

describe('the CLI', () => {
  it('starts a project with init, which overwrites nothing', async () => {
    const project = createProject({}, { env: { DATABASE_URL: await createDatabase() } });
    rmSync(join(project.root, 'tsconfig.json'));
    expect((await project.run('init')).code).toBe(0);
    expect((await project.run('info')).stdout).toMatch(/Foo +foo/);

    project.write({ 'entities/foo.ts': '// mine' });
    expect(JSON.parse((await project.run('init', '--json')).stdout).written).toEqual([]);
    expect(project.read('entities/foo.ts')).toBe('// mine');
  });

  it('runs seeders in the order of their files, or one by name', async () => {
    const url = await createDatabase();
    await queryMysql(url, 'CREATE TABLE foo (id int PRIMARY KEY AUTO_INCREMENT, name varchar(32))');
    const seeder = (name: string) => `import { Foo } from '../entities/foo.js';
      export class ${name} { async run(source: any) { await source.manager.insert(Foo, { name: '${name}' }); } }`;
    const project = createProject({
      'config/autoload/global.ts': doctrineConfig(
        url,
        "seeds: { orm_default: { paths: 'seeds' } }",
      ),
      'entities/foo.ts': FOO,
      'seeds/1-users.ts': seeder('Users'),
      'seeds/2-books.ts': seeder('Books'),
    });
    expect(await project.run('seed')).toEqual({
      code: 0,
      stdout: 'Ran Users, Books.\n',
      stderr: expect.stringMatching(/^Database: .*\n$/),
    });
    await project.run('seed', 'Books');
    expect(
      (await queryMysql(url, 'SELECT name FROM foo ORDER BY id')).map(({ name }: any) => name),
    ).toEqual(['Users', 'Books', 'Books']);
  });

  it('gives seeders an exported factory, whichever copy of typeorm-extension made it', async () => {
    const url = await createDatabase();
    await queryMysql(url, 'CREATE TABLE foo (id int PRIMARY KEY AUTO_INCREMENT, name varchar(32))');
    const otherCopy = `${import.meta.resolve('typeorm-extension')}?another`;
    const project = createProject({
      'config/autoload/global.ts': doctrineConfig(
        url,
        "seeds: { orm_default: { paths: 'seeds', factories: 'factories' } }",
      ),
      'entities/foo.ts': FOO,
      'factories/foo.js': `import { setSeederFactory } from '${otherCopy}';
        import { Foo } from '../entities/foo.ts';
        export default setSeederFactory(Foo, () => Object.assign(new Foo(), { name: 'made' }));`,
      'seeds/foos.ts': `import { Foo } from '../entities/foo.js';
        export class Made { async run(_: unknown, factories: any) { await factories.get(Foo).save(); } }`,
    });
    expect(await project.run('seed')).toMatchObject({ code: 0, stdout: 'Ran Made.\n' });
    expect(await queryMysql(url, 'SELECT name FROM foo')).toEqual([{ name: 'made' }]);
  });

  it('prints an error in a line, its stack only under -v, and as JSON on request', async () => {
    const project = createProject({
      'app/config/autoload/global.json':
        '{ "doctrine": { "connection": { "orm_default": { "params": { "url": "sqlite::memory:" } } } } }',
    });
    const run = (...flags: string[]) =>
      project.run('sql', 'SELECT 1', '--root', 'app', '--em', 'orm_defualt', ...flags);
    expect(await run()).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^Error: .*Did you mean "orm_default"\?\n$/),
    });
    const verbose = await run('-v', '--json');
    expect(verbose.stderr).toMatch(/\n {4}at /);
    expect(JSON.parse(verbose.stdout).error.code).toBe('CONFIG_INVALID');
  });

  it('refuses a database name that it could not quote', async () => {
    const project = createProject({
      'config/autoload/global.ts': doctrineConfig(`${serverUrl().replace(/\/[^/]*$/, '')}/a%60b`),
    });
    expect(await project.run('database:create')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('must name a database in letters'),
    });
  });

  it('clears the config cache, and exits although the config left a timer running', async () => {
    const project = createProject({
      'config/autoload/global.js':
        'setInterval(() => {}, 1000); export default { config_cache_enabled: true, doctrine: {} }',
      'data/cache/config.json': '{}',
    });
    expect((await project.run('cache:clear')).code).toBe(0);
    expect(existsSync(join(project.root, 'data/cache/config.json'))).toBe(false);
  });
});
