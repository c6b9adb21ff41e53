import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { queryMysql } from '../support/database.js';
import { doctrineConfig } from '../support/doctrine-config.js';
import { connectMysql } from '../support/servers/query.js';
import { projectWith, user } from './support/cli-project.js';
import { otherSession } from './support/sessions.js';

describe('schema:update', () => {
  test('shows the plan, and applies it only with --force', async () => {
    const { run, names } = await projectWith('@Column({ length: 300 }) name: string;');
    const shown = await run('schema:update');
    expect(shown.stdout).toMatch(/user +change column name: varchar\(20\) → varchar\(300\) +safe/);
    expect(shown.stdout).not.toContain('\x1b');
    expect(shown).toMatchObject({ code: 1, stdout: expect.stringContaining('Pass --force') });
    expect(await run('orm:schema-tool:update', '--force')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Applied 1 change.'),
    });
    expect(await run('schema:update')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Nothing to update'),
    });
    expect(await names()).toEqual(['Ada', 'Grace Hopper']);
  });

  test('refuses to lose data with exit code 3, until that is allowed', async () => {
    const { run, names } = await projectWith('@Column({ length: 5 }) name: string;');
    const refused = await run('schema:update', '--force', '--json');
    expect(refused.code).toBe(3);
    expect(JSON.parse(refused.stdout)).toMatchObject({
      applied: false,
      risk: 'destructive',
      steps: [{ table: 'user', rows: 1, keys: ['id 2'] }],
    });
    expect(await names()).toEqual(['Ada', 'Grace Hopper']);
    expect((await run('schema:update', '--force', '--allow-data-loss')).code).toBe(0);
    expect(await names()).toEqual(['Ada', 'Grace']);
  });

  test('suggests a rename, and dumps SQL that carries it out', async () => {
    const { run, names, url } = await projectWith('@Column({ length: 20 }) fullName: string;');
    expect((await run('schema:update')).stdout).toContain('--rename user.name=fullName');
    const dumped = await run('schema:update', '--dump-sql', '--rename', 'user.name=fullName');
    expect(await names()).toEqual(['Ada', 'Grace Hopper']);
    await queryMysql(url, dumped.stdout);
    expect(await names('fullName')).toEqual(['Ada', 'Grace Hopper']);
  });

  test('dumps a refused plan as comments, which a client will not run', async () => {
    const { run, names, url } = await projectWith('@Column({ length: 5 }) name: string;');
    const { stdout } = await run('schema:update', '--dump-sql');
    expect(stdout).toContain('-- ALTER TABLE `user` MODIFY');
    await queryMysql(url, stdout);
    expect(await names()).toEqual(['Ada', 'Grace Hopper']);
  });

  test('a dumped timestamp column does not update itself on any server', async () => {
    const { run, url } = await projectWith(
      "@Column({ length: 20 }) name: string; @Column('timestamp') paidAt: Date;",
    );
    await queryMysql(url, 'DELETE FROM user');
    await queryMysql(
      url,
      `SET explicit_defaults_for_timestamp = 0;
      ${(await run('schema:update', '--dump-sql')).stdout}`,
    );
    expect(await queryMysql(url, "SHOW COLUMNS FROM user LIKE 'paidAt'")).toMatchObject([
      { Default: null, Extra: '' },
    ]);
  });

  test('no flag gets past a blocked step', async () => {
    const { run, names } = await projectWith("@Column('int') name: number;");
    const { code, stdout } = await run('schema:update', '--force', '--allow-data-loss', '--json');
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({
      code: 3,
      applied: false,
      risk: 'blocked',
      steps: [{ rows: 2 }],
    });
    expect(await names()).toEqual(['Ada', 'Grace Hopper']);
  });

  test('explains a malformed --rename, to people and to programs', async () => {
    const { run } = await projectWith('');
    const { code, stdout, stderr } = await run('schema:update', '--rename', 'name', '--json');
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({
      code: 1,
      error: { code: 'RENAME_INVALID' },
    });
    expect(stderr).toContain('table.old_column=new_column');
  });

  test('shows progress on standard error, and keeps the JSON clean', async () => {
    const { start, url } = await projectWith('@Column({ length: 300 }) name: string;');
    const reader = await connectMysql(url);
    await reader.query('BEGIN');
    await reader.query('SELECT * FROM user');
    const { output, finished } = start('schema:update', '--force', '--json');
    await expect
      .poll(() => output.stderr, { timeout: 50_000 })
      .toMatch(/user: change column name.* … \d+ s/)
      .finally(() => reader.end());
    const { code, stdout } = await finished;
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 0, applied: true, risk: 'safe' });
  });
});

test('a dump of the schema leaves out the tables of a rehearsal and of an online copy', async () => {
  const { run, read, write, url } = await projectWith('@Column({ length: 20 }) name: string;');
  const migrations = "migrations: { orm_default: { paths: 'migrations' } }";
  write({ 'config/autoload/doctrine.global.ts': doctrineConfig(url, migrations) });
  const id = `${Math.floor(Date.now() / 1000).toString(16)}abce`;
  const running = await otherSession(url);
  await running.query(`DO GET_LOCK('typeorm-bundle:rehearsal:${id}', 0);
    CREATE TABLE _rehearsal_${id}_user LIKE user; CREATE TABLE _online_new_${id} LIKE user;
    CREATE VIEW _rehearsal_${id}_ids AS SELECT id FROM _rehearsal_${id}_user`);
  const { stdout } = await run('migrations:dump-schema', '--json');
  const dump = read(`migrations/${basename(JSON.parse(stdout).file)}`);
  expect(dump).toContain('CREATE TABLE');
  expect(dump).not.toContain(id);
});

test('schema:drop asks for --force, and schema:create starts again', async () => {
  const { run, names } = await projectWith('@Column() name: string;');
  expect(await run('schema:drop')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('2 rows'),
  });
  expect(await names()).toHaveLength(2);
  expect((await run('schema:drop', '--force')).code).toBe(0);
  expect((await run('schema:create')).code).toBe(0);
  expect(await names()).toEqual([]);
});

test('schema:validate tells a bad mapping from drift by its exit code', async () => {
  const { run, write } = await projectWith('@Column({ length: 20 }) name: string;');
  expect((await run('schema:validate')).code).toBe(0);
  write({ 'entities/user.ts': user("@Column({ length: 2, default: 'too long' }) name: string;") });
  expect(await run('schema:validate')).toMatchObject({
    code: 3,
    stdout: expect.stringContaining("Invalid default value for 'name'"),
  });
  expect((await run('schema:validate', '--skip-mapping')).code).toBe(2);
});
