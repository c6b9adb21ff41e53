import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { EntitySchema } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { createsTable, migration, nameOf, pathOf, send, setUp, version } from './support.js';

const three = [1, 2, 3].map(createsTable);

describe.each(PLATFORMS)('running migrations on %s', (platform) => {
  test('status changes nothing, migrate applies each once, rollback undoes the last', async () => {
    const { migrator, allTables, tables, history } = await setUp(three, { platform });
    expect(await migrator.status()).toMatchObject({
      current: null,
      latest: nameOf(3),
      pending: [1, 2, 3].map(nameOf),
      upToDate: false,
    });
    expect(await allTables()).toEqual([]);

    expect((await migrator.migrate()).migrations.map(({ name }) => name)).toEqual(
      [1, 2, 3].map(nameOf),
    );
    expect((await migrator.migrate()).migrations).toEqual([]);
    const status = await migrator.status();
    expect(status).toMatchObject({ current: nameOf(3), pending: [], upToDate: true });
    expect(status.migrations[0]).toMatchObject({
      state: 'applied',
      file: pathOf(1),
      executedAt: expect.stringMatching(/^20.*Z$/),
    });

    await migrator.rollback();
    expect(await tables()).toEqual(['t1', 't2']);
    expect(await history()).toEqual([1, 2].map(nameOf));
  });

  test('goes to each kind of target', async () => {
    const { migrator, tables } = await setUp(three, { platform });
    const targets: [string, number][] = [
      ['next', 1],
      ['current+2', 3],
      ['prev', 2],
      [nameOf(1), 1],
      [String(version(2)), 2],
      ['latest', 3],
      ['current-2', 1],
      ['first', 0],
      ['prev', 0],
    ];
    for (const [target, count] of targets) {
      await migrator.migrate(target);
      expect(await tables(), target).toEqual(['t1', 't2', 't3'].slice(0, count));
    }
    await expect(migrator.migrate('Step1700000000009')).rejects.toMatchObject({
      code: 'MIGRATION_UNKNOWN',
    });
    await expect(migrator.migrate('current+4')).rejects.toMatchObject({
      code: 'MIGRATION_UNKNOWN',
    });
    await expect(migrator.migrate('Step')).rejects.toMatchObject({ code: 'MIGRATION_AMBIGUOUS' });
    expect(await tables()).toEqual([]);
  });

  test('refuses an option that it does not know, rather than run without it', async () => {
    const { migrator, tables, history } = await setUp(three, { platform });
    await migrator.migrate('next');
    const mistakes: [() => Promise<unknown>, RegExp][] = [
      [
        () => migrator.migrate({ dry_run: true } as never),
        /no option "dry_run". Did you mean "dryRun"/,
      ],
      [
        () => migrator.migrate({ allowDataLoss: 'false' } as never),
        /"allowDataLoss" as true or false/,
      ],
      [() => migrator.migrate(version(2) as never), /not a number/],
      [() => migrator.rollback({ dryrun: true } as never), /no option "dryrun"/],
      [() => migrator.execute([nameOf(2)], { down: true } as never), /no option "down"/],
      [() => migrator.execute([nameOf(1)], { direction: 'UP' } as never), /"up" or "down"/],
      [() => migrator.diff({ rename: {} } as never), /Did you mean "renames"/],
      [() => migrator.markApplied([nameOf(2)] as never), /not a list/],
      [() => migrator.markPending({ version: nameOf(2) } as never), /no option "version"/],
    ];
    for (const [call, message] of mistakes)
      await expect(call()).rejects.toMatchObject({
        code: 'ARGUMENT_INVALID',
        message: expect.stringMatching(message),
      });
    expect([await tables(), await history()]).toEqual([['t1'], [nameOf(1)]]);
  });

  test('suggests the target that a mistyped one resembles', async () => {
    const { migrator } = await setUp(three, { platform });
    await expect(migrator.migrate('lastest')).rejects.toThrow('"latest"');
  });

  test('runs a late arrival with a warning, and undoes it first', async () => {
    const { migrator, project, tables } = await setUp([1, 3].map(createsTable), { platform });
    await migrator.migrate();
    project.write(createsTable(2));
    expect((await migrator.status()).late).toEqual([nameOf(2)]);
    expect((await migrator.migrate()).warnings).toEqual([
      expect.stringContaining(`${nameOf(2)} arrived late`),
    ]);
    await migrator.rollback();
    expect(await tables()).toEqual(['t1', 't3']);
  });

  test('reports a deleted file, and undoes nothing if it would have to undo that one', async () => {
    const { migrator, project, tables } = await setUp(three, { platform });
    await migrator.migrate();
    rmSync(join(project.root, pathOf(2)));
    expect((await migrator.status()).missing).toEqual([nameOf(2)]);
    expect((await migrator.migrate()).warnings).toEqual([
      expect.stringContaining('file is missing'),
    ]);
    await expect(migrator.migrate('first')).rejects.toMatchObject({
      code: 'MIGRATION_FILE_MISSING',
    });
    expect(await tables()).toEqual(['t1', 't2', 't3']);
  });

  test('rolls back a failed migration of rows, so that it can simply run again', async () => {
    const inserts = migration(2, send('INSERT INTO t1 VALUES (1)', 'INSERT INTO later VALUES (1)'));
    const { migrator, em, column, history } = await setUp([createsTable(1), inserts], { platform });
    await expect(migrator.migrate()).rejects.toMatchObject({
      code: 'MIGRATION_FAILED',
      migration: nameOf(2),
      interruption: null,
    });
    expect(await history()).toEqual([nameOf(1)]);
    expect(await column('SELECT id FROM t1')).toEqual([]);
    await em.query('CREATE TABLE later (id INT PRIMARY KEY)');
    await migrator.migrate();
    expect(await column('SELECT id FROM t1')).toEqual([1]);
  });

  test.each([
    ['opts out of the transaction', send('INSERT INTO t1 VALUES (1)'), 'transaction = false;'],
    [
      'commits halfway',
      `${send('INSERT INTO t1 VALUES (1)')}
      await runner.commitTransaction(); await runner.startTransaction();`,
      '',
    ],
  ])('does not rerun a failed migration that %s', async (_case, code, members) => {
    const failing = migration(2, `${code} throw new Error('no luck');`, '', members);
    const { migrator, column } = await setUp([createsTable(1), failing], { platform });
    const interruption = {
      statements: [{ sql: 'INSERT INTO t1 VALUES (1)', outcome: 'done' }],
      resumable: false,
    };
    await expect(migrator.migrate()).rejects.toMatchObject({
      code: 'MIGRATION_FAILED',
      interruption,
    });
    await expect(migrator.migrate()).rejects.toMatchObject({
      code: 'MIGRATION_INTERRUPTED',
      interruption,
    });
    expect(await column('SELECT id FROM t1')).toEqual([1]);
  });

  test('does not let changeColumn() empty a column without consent', async () => {
    const widening = `
      const old = (await runner.getTable('person')).findColumnByName('name');
      const wider = Object.assign(old.clone(), { length: String(old.length * 2) });
      await runner.changeColumn('person', old, wider);`;
    const creates = migration(
      1,
      send('CREATE TABLE person (id INT PRIMARY KEY, name VARCHAR(10))'),
    );
    const { migrator, em, column } = await setUp(
      [creates, migration(2, widening), migration(3, widening)],
      { platform },
    );
    await migrator.migrate(nameOf(2));
    await em.query("INSERT INTO person VALUES (7, 'kept')");

    // SQLite copies the values into a new table.
    const refusal = {
      code: 'DATA_LOSS_REFUSED',
      exitCode: 3,
      interruption: null,
      message: expect.stringContaining('1 row (id 7)'),
    };
    expect(await migrator.migrate().catch((error: unknown) => error)).toMatchObject(
      platform === 'sqlite' ? { warnings: [] } : refusal,
    );
    expect(await column('SELECT name FROM person')).toEqual(['kept']);
    await migrator.migrate({ allowDataLoss: true });
    expect(await column('SELECT name FROM person')).toEqual([
      platform === 'sqlite' ? 'kept' : null,
    ]);
  });

  test('all or nothing takes earlier migrations back too', async () => {
    const files = [
      createsTable(1),
      migration(2, send('INSERT INTO t1 VALUES (1)')),
      migration(3, "throw new Error('no luck');"),
    ];
    const { migrator, column, history } = await setUp(files, { platform });
    await migrator.migrate('next');
    await expect(migrator.migrate({ allOrNothing: true })).rejects.toThrow('no luck');
    expect(await history()).toEqual([nameOf(1)]);
    expect(await column('SELECT id FROM t1')).toEqual([]);
  });

  test('all or nothing runs generated and hand-written migrations together', async () => {
    const generated = migration(
      2,
      send('CREATE TABLE t2 (id INT PRIMARY KEY)'),
      '',
      'generated = { format: 1 };',
    );
    const { migrator, history } = await setUp([createsTable(1), generated, createsTable(3)], {
      platform,
    });
    await migrator.migrate({ allOrNothing: true });
    expect(await history()).toEqual([1, 2, 3].map(nameOf));
  });

  // SQLite has only the one connection.
  test
    .skipIf(platform === 'sqlite')
    .each(['ALTER TABLE t1 ADD n INT', 'INSERT INTO t1 VALUES (1)'])(
    'gives up when a second connection of the migration waits for the first with %s',
    async (sql) => {
      const waiting = migration(
        2,
        `${send('INSERT INTO t1 VALUES (1)')} await runner.dataSource.query('${sql}');`,
      );
      const { migrator } = await setUp([createsTable(1), waiting], {
        platform,
        section: { metadata_lock_timeout: 1 },
      });
      await expect(migrator.migrate()).rejects.toMatchObject({
        interruption: null,
        message: expect.stringContaining('metadata_lock_timeout'),
      });
    },
  );

  test('gives migrations the entities, nested transactions and the data source', async () => {
    const entities = [
      new EntitySchema({
        name: 'Item',
        tableName: 't1',
        columns: { id: { type: 'int', primary: true } },
      }),
    ];
    const code = `
      await runner.dataSource.query('INSERT INTO t1 VALUES (5)');
      await runner.manager.save('Item', { id: 1 });
      const failing = (em) => em.insert('Item', { id: 2 }).then(() => Promise.reject());
      await runner.manager.transaction(failing).catch(() => {});
      await Promise.all([3, 4].map((id) => runner.manager.insert('Item', { id })));`;
    const { migrator, column } = await setUp([createsTable(1), migration(2, code)], {
      platform,
      entities,
    });
    await migrator.migrate();
    expect(await column('SELECT id FROM t1 ORDER BY id')).toEqual([1, 3, 4, 5]);
    expect((await migrator.status()).upToDate).toBe(true);
  });

  test('asks first when told to, and does nothing on a no', async () => {
    const { migrator, tables } = await setUp([createsTable(1)], { platform });
    const asked: unknown[] = [];
    await expect(
      migrator.migrate({ confirm: (plan) => (asked.push(plan), false) }),
    ).rejects.toMatchObject({ exitCode: 3 });
    expect(asked).toEqual([[{ name: nameOf(1), direction: 'up' }]]);
    expect(await tables()).toEqual([]);
  });
});
