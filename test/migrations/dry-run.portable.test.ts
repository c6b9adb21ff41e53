import { describe, expect, test } from 'vitest';
import { PLATFORMS, queryMysql } from '../support/database.js';
import { createsTable, migration, nameOf, send, setUp } from './support.js';

const TEXT = "it's a \\ ? $1 -- ; 😀";

describe.each(PLATFORMS)('a dry run on %s', (platform) => {
  test('creates nothing, and gives a script that does what migrate would', async () => {
    const values = `\${-1}, '?', \${${JSON.stringify(TEXT)}}`;
    const insert = `await runner.sql\`INSERT INTO t1 VALUES (${values})\`;`;
    const withText = migration(
      1,
      send('CREATE TABLE t1 (id INT PRIMARY KEY, a TEXT, b TEXT) -- a comment') +
        (platform === 'mysql' ? insert.replace("'?'", "'x'") : insert),
    );
    const { migrator, em, url, allTables, column } = await setUp([withText, createsTable(2)], {
      platform,
    });
    const { script = '', migrations, warnings } = await migrator.migrate({ dryRun: true });
    expect(migrations[1]).toMatchObject({
      name: nameOf(2),
      sql: ['CREATE TABLE t2 (id INT PRIMARY KEY)'],
    });
    expect([await allTables(), warnings]).toEqual([[], []]);

    if (platform === 'mysql') await queryMysql(url, script);
    else if (platform === 'postgres') await em.query(script);
    else (em.dataSource.driver as any).databaseConnection.exec(script);
    expect(await column('SELECT b FROM t1 WHERE id = -1')).toEqual([TEXT]);
    expect((await migrator.status()).upToDate).toBe(true);
  });

  test("previews TypeORM's schema methods, and a rollback", async () => {
    const code = `const { TableColumn } = await import('typeorm');
      const extra = new TableColumn({ name: 'extra', type: 'int', isNullable: true });
      await runner.addColumn('t1', extra);`;
    const { migrator, em, history } = await setUp([createsTable(1), migration(2, code)], {
      platform,
    });
    await migrator.migrate('next');
    const { migrations, warnings } = await migrator.migrate({ dryRun: true });
    expect([migrations[0]?.sql?.join(), warnings]).toEqual([expect.stringContaining('extra'), []]);
    await expect(em.query('SELECT extra FROM t1')).rejects.toThrow();
    expect((await migrator.rollback({ dryRun: true })).script).toMatch(
      /^DROP TABLE t1;\nDELETE FROM .migrations./m,
    );
    expect(await history()).toEqual([nameOf(1)]);
  });

  test.each([
    [
      'reads rows',
      `for (const row of await runner.query('SELECT id FROM t1'))
        await runner.query('DELETE FROM t1');`,
      'rows it reads',
    ],
    [
      'uses a result',
      "while ((await runner.query('DELETE FROM t1', [], true)).affected !== 0);",
      'uses the result',
    ],
    [
      'hides the refusal',
      `await runner.query('SELECT id FROM t1').catch(() => {});
      await runner.dataSource.query('DELETE FROM t1');`,
      'rows it reads',
    ],
    [
      'inspects what it changed',
      `${send('DROP TABLE t1')} await runner.hasTable('t1');`,
      'inspects a schema',
    ],
  ])('says that a migration which %s cannot be previewed', async (_case, code, reason) => {
    const first = migration(
      1,
      send('CREATE TABLE t1 (id INT PRIMARY KEY)', 'INSERT INTO t1 VALUES (1)'),
    );
    const { migrator, column } = await setUp([first, migration(2, code), createsTable(3)], {
      platform,
    });
    await migrator.migrate('next');
    const { warnings, script } = await migrator.migrate({ dryRun: true });
    expect(warnings).toEqual([
      expect.stringMatching(`${nameOf(2)} cannot be previewed: .*${reason}`),
    ]);
    expect(script).not.toMatch(/^(INSERT|CREATE|DELETE|DROP)/m);
    expect(await column('SELECT id FROM t1')).toEqual([1]);
  });

  test('changes nothing through the data source or the bare connection either', async () => {
    const bare = {
      mysql: 'connection.promise().query',
      postgres: 'connection.query',
      sqlite: 'connection.exec',
    }[platform];
    const code = `await runner.dataSource.query('INSERT INTO t1 VALUES (1)');
      const connection = await runner.connect(); await ${bare}('INSERT INTO t1 VALUES (2)');`;
    const { migrator, column } = await setUp([createsTable(1), migration(2, code)], { platform });
    await migrator.migrate('next');
    const { migrations } = await migrator.migrate({ dryRun: true });
    expect(migrations).toMatchObject([
      { sql: ['INSERT INTO t1 VALUES (1)'], notPreviewable: expect.stringMatching(/read.?only/i) },
    ]);
    expect(await column('SELECT id FROM t1')).toEqual([]);
  });
});
