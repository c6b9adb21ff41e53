import { describe, expect, test } from 'vitest';
import { holdTable } from '../schema/support/sessions.js';
import { createsTable, migration, nameOf, PAUSE, pathOf, send, setUp } from './support.js';

const GENERATED = 'generated = { format: 1 };';
const FAILS = 'ALTER TABLE later ADD x INT';

describe('a hand-written migration that MySQL has partly committed', () => {
  test('tells what took effect, and runs again only once resolved as rolled back', async () => {
    const create = 'CREATE TABLE half (id INT PRIMARY KEY)';
    const { migrator, em, tables } = await setUp([
      migration(1, send(create, FAILS)),
      createsTable(2),
    ]);
    await expect(migrator.migrate()).rejects.toThrow(
      /failed: .*later[^]*took effect[^]*CREATE TABLE half[^]*--rolled-back/,
    );
    for (const attempt of [
      migrator.migrate,
      migrator.rollback,
      () => migrator.migrate({ dryRun: true }),
      () => migrator.markApplied({}),
    ]) {
      await expect(attempt()).rejects.toMatchObject({
        code: 'MIGRATION_INTERRUPTED',
        interruption: { statements: [{ sql: create }] },
      });
    }
    await expect(migrator.resolve(nameOf(2), 'applied')).rejects.toMatchObject({
      code: 'MIGRATION_NOT_INTERRUPTED',
    });

    await em.query('RENAME TABLE half TO later');
    await migrator.resolve(nameOf(1), 'rolled-back');
    await migrator.migrate();
    expect(await tables()).toEqual(['half', 'later', 't2']);
  });

  test.each([
    ['an insert before failing DDL', ['INSERT INTO t1 VALUES (1)', FAILS], [1], 1],
    ['an insert before a syntax error', ['INSERT INTO t1 VALUES (1)', 'ALTER nonsense'], [], 0],
    [
      'inserts around DDL',
      [
        'INSERT INTO t1 VALUES (1)',
        'CREATE TABLE a (id INT PRIMARY KEY)',
        'INSERT INTO t1 VALUES (2)',
        'SELECT nope',
      ],
      [1],
      2,
    ],
    [
      'a MyISAM table',
      ['ALTER TABLE t1 ENGINE = MyISAM', 'INSERT INTO t1 VALUES (1)', 'SELECT nope'],
      [1],
      2,
    ],
    [
      'locked tables',
      ['LOCK TABLES t1 WRITE', 'INSERT INTO t1 VALUES (1)', 'UNLOCK TABLES', 'SELECT nope'],
      [1],
      1,
    ],
    [
      'a failure while tables are locked',
      ['LOCK TABLES t1 WRITE', 'INSERT INTO t1 VALUES (1)', 'SELECT nope'],
      [1],
      1,
    ],
    [
      'a switch of database',
      ['CREATE TABLE a (id INT PRIMARY KEY)', 'USE information_schema', 'SELECT nope'],
      [],
      1,
    ],
  ])('records exactly what stays after %s', async (_case, statements, rows, recorded) => {
    const { migrator, column } = await setUp([createsTable(1), migration(2, send(...statements))]);
    await expect(migrator.migrate()).rejects.toMatchObject({ code: 'MIGRATION_FAILED' });
    expect(await column('SELECT id FROM t1')).toEqual(rows);
    expect((await migrator.status()).interrupted?.statements ?? []).toHaveLength(recorded);
  });

  test.each([
    "CREATE USER app IDENTIFIED BY 'it''s s3cret' nonsense",
    'CREATE USER nonsense app IDENTIFIED WITH a_plugin BY "s3cret"',
    "SET PASSWORD nonsense FOR app = PASSWORD('s3cret')",
    "CREATE ROLE app LOGIN PASSWORD 's3cret'",
  ])('keeps the password in %s out of errors, events and records', async (sql) => {
    const { migrator, em } = await setUp([
      migration(
        1,
        send(
          "CREATE TABLE a (id INT PRIMARY KEY) CONNECTION = 'mysql://app:s3cret@db.test/app/a'",
          sql,
        ),
      ),
    ]);
    const events: unknown[] = [];
    const error = await migrator
      .migrate({ onEvent: (event) => events.push(event) })
      .catch((error: Error) => error.message);
    const records = await em.query('SELECT * FROM migrations_bundle_progress');
    expect([error, records[0].excerpt]).toEqual([
      expect.stringMatching(/SQL syntax[^]*The statement was: .*\*\*\*/),
      expect.stringContaining('CREATE TABLE a'),
    ]);
    expect(JSON.stringify([error, events, records])).not.toContain('s3cret');
  });

  test('records what it sent over another connection', async () => {
    const { migrator } = await setUp([
      createsTable(1),
      migration(
        2,
        "await runner.dataSource.query('INSERT INTO t1 VALUES (1)'); throw new Error('no');",
      ),
    ]);
    await expect(migrator.migrate()).rejects.toMatchObject({
      interruption: { statements: [{ sql: 'INSERT INTO t1 VALUES (1)' }] },
    });
  });

  test('an interrupted rollback is resolved in the same words', async () => {
    const { migrator, history } = await setUp([
      migration(1, send('CREATE TABLE a (id INT PRIMARY KEY)'), send('DROP TABLE a', FAILS)),
    ]);
    await migrator.migrate();
    await expect(migrator.rollback()).rejects.toMatchObject({
      interruption: { direction: 'down' },
    });
    await expect(migrator.migrate()).rejects.toMatchObject({ code: 'MIGRATION_INTERRUPTED' });
    await migrator.resolve(undefined, 'rolled-back');
    expect(await history()).toEqual([]);
  });

  test("keeps the application's meaning of an id of 0", async () => {
    const { migrator, column } = await setUp([
      migration(
        1,
        send('CREATE TABLE a (id INT AUTO_INCREMENT PRIMARY KEY)', 'INSERT INTO a VALUES (0)'),
      ),
    ]);
    await migrator.migrate();
    expect(await column('SELECT id FROM a')).toEqual([1]);
  });
});

describe('a generated migration that MySQL has partly committed', () => {
  const steps = [
    'CREATE TABLE a (id INT PRIMARY KEY)',
    'INSERT INTO a VALUES (1)',
    'ALTER TABLE t1 ADD x INT',
    'CREATE TABLE b (id INT PRIMARY KEY)',
  ];
  const files = [createsTable(1), migration(2, send(...steps), '', GENERATED)];

  test('gives up on a metadata lock in time, and resumes', async () => {
    const { migrator, url, tables, column } = await setUp(files, {
      section: { metadata_lock_timeout: 1 },
    });
    await migrator.migrate('next');
    const hold = await holdTable(url, 't1');
    await expect(migrator.migrate()).rejects.toThrow(/metadata_lock_timeout[^]*to resume/);
    await hold.query('COMMIT');
    expect((await migrator.migrate({ dryRun: true })).migrations[0]?.sql).toEqual(steps.slice(2));
    expect((await migrator.migrate()).migrations).toMatchObject([{ resumed: true }]);
    expect([await tables(), await column('SELECT id FROM a')]).toEqual([['a', 'b', 't1'], [1]]);
  });

  test.each([
    ['before the server gets a statement', 'true', 2],
    ['before it records that a statement has finished', 'next.includes("outcome = \'done\'")', 3],
  ])('resumes after kill -9 just %s', async (_case, moment, recorded) => {
    const dies = `let isSent = false;
      runner.dataSource.logger.logQuery = (next) => {
        isSent ||= next.startsWith('ALTER');
        if (process.env.DIE && isSent && ${moment}) process.kill(process.pid, 'SIGKILL');
      };`;
    const { migrator, project, tables, column } = await setUp(
      [createsTable(1), migration(2, dies + send(...steps), '', GENERATED)],
      { env: { DIE: '1' } },
    );
    await migrator.migrate('next');
    expect(await project.run('migrate')).toMatchObject({ code: null });
    await expect
      .poll(async () => (await migrator.status()).interrupted?.statements.length)
      .toBe(recorded);
    await migrator.migrate();
    expect([
      await tables(),
      await column('SELECT id FROM a'),
      await column('SHOW COLUMNS FROM t1'),
    ]).toEqual([['a', 'b', 't1'], [1], ['id', 'x']]);
  });

  test('resumes after an edit, unless it is to a statement that took effect', async () => {
    const { migrator, project, tables } = await setUp([
      migration(1, send('CREATE TABLE a (id INT PRIMARY KEY)', FAILS), '', GENERATED),
    ]);
    await expect(migrator.migrate()).rejects.toThrow();
    const original = project.read(pathOf(1));

    project.write({ [pathOf(1)]: original.replace('TABLE a', 'TABLE other') });
    expect(await project.run('migrate')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('cannot resume'),
    });
    project.write({ [pathOf(1)]: original.replace('TABLE later', 'TABLE a') });
    expect(await project.run('migrate')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('resumed'),
    });
    expect(await tables()).toEqual(['a']);
  });

  test('resumes after kill -9 between statements without repeating an insert', async () => {
    const code =
      send('CREATE TABLE a (id INT PRIMARY KEY)', 'INSERT INTO a VALUES (1)') +
      PAUSE +
      send('CREATE TABLE b (id INT PRIMARY KEY)');
    const { migrator, start, column } = await setUp([migration(1, code, '', GENERATED)], {
      env: { PAUSE: '1' },
    });
    const run = start('migrate');
    await run.says('paused');
    await run.kill();
    await migrator.migrate();
    expect(await column('SELECT id FROM a')).toEqual([1]);
  });
});
