import { readdirSync, readFileSync } from 'node:fs';
import { EntitySchema } from 'typeorm';
import { describe, expect, test, type TestContext } from 'vitest';
import type { MigrationEvent } from 'typeorm-bundle/migrations';
import { holdTable, otherSession } from '../schema/support/sessions.js';
import { createDatabase, databaseName, queryMysql, serverUrl } from '../support/database.js';
import { copiesOnline } from '../support/servers/abilities.js';
import { deploy, evolve, id, post, text, user } from './evolve.js';
import { openShop, steps } from './shop.js';
import { migration, nameOf, send, setUp } from './support.js';

/** An event handler, and a promise of the first event of a type. */
function awaiting(type: MigrationEvent['type']) {
  let arrive: (event: MigrationEvent) => void;
  const arrived = new Promise<MigrationEvent>((resolve) => (arrive = resolve));
  return {
    arrived,
    onEvent: (event: MigrationEvent) => void (event.type === type && arrive(event)),
  };
}

async function databaseWith(collation: string): Promise<string> {
  const url = await createDatabase();
  await queryMysql(url, `ALTER DATABASE ${databaseName(url)} COLLATE ${collation}`);
  return url;
}

describe('behind an open transaction, a hand-written migration', () => {
  test('lets others use the table, and its own rows, while it waits', async () => {
    const code = send("UPDATE item SET note = 'a'", 'ALTER TABLE item ADD more INT');
    const { migrator, url, em, column } = await openShop(steps(code));
    const hold = await holdTable(url, 'item');
    const { arrived, onEvent } = awaiting('progress');
    const run = migrator.migrate({ onEvent });
    expect(await arrived).toMatchObject({ note: expect.stringContaining('waiting for') });
    await em.query("UPDATE item SET note = 'b' WHERE id = 1");
    expect(await column('SHOW COLUMNS FROM item')).not.toContain('more');
    await hold.query('COMMIT');
    await run;
    expect(await column('SELECT note FROM item WHERE more IS NULL')).toEqual(['b', 'a', 'a']);
  });

  test('waits for each statement of a text that has several, and repeats none', async () => {
    const url = new URL(await createDatabase());
    url.searchParams.set('multipleStatements', 'true');
    const text =
      "INSERT INTO maker VALUES (2); -- it's; so\nALTER TABLE item ADD more CHAR(1) DEFAULT ';';";
    const { migrator, column } = await openShop(steps([text]), { url: url.href });
    const [checked] = (await migrator.check()).migrations;
    expect(checked?.statements).toMatchObject([{ verdict: 'unjudged' }, { verdict: 'safe' }]);
    const hold = await holdTable(url.href, 'item');
    const { arrived, onEvent } = awaiting('progress');
    const run = migrator.migrate({ onEvent });
    await arrived;
    expect(await column('SELECT id FROM item')).toEqual([1, 2, 3]);
    await hold.query('COMMIT');
    await run;
    expect(await column('SELECT id FROM maker')).toEqual([1, 2]);
    expect(await column('SELECT DISTINCT more FROM item')).toEqual([';']);
  });

  test('gives up in time, names the session, and can simply run again', async () => {
    const { migrator, url, history } = await openShop(steps(['CREATE INDEX i ON item (name)']), {
      section: { metadata_lock_timeout: 1 },
    });
    const hold = await holdTable(url, 'item');
    await expect(migrator.migrate()).rejects.toMatchObject({
      message: expect.stringContaining(`session ${hold.threadId} `),
      interruption: null,
    });
    await hold.query('COMMIT');
    await migrator.migrate();
    expect(await history()).toEqual([nameOf(1)]);
  });
});

test('protect_rollback keeps a value that is committed while the drop waits', async () => {
  const file = migration(
    1,
    send('ALTER TABLE item ADD more INT'),
    send('ALTER TABLE item DROP more'),
  );
  const { migrator, url, column } = await openShop([file], { section: { protect_rollback: true } });
  await migrator.migrate();
  const writer = await otherSession(url);
  await writer.query('BEGIN; UPDATE item SET more = 5 WHERE id = 1');
  const { arrived, onEvent } = awaiting('progress');
  const outcome = migrator.rollback({ onEvent }).catch((error: unknown) => error);
  await arrived;
  await writer.query('COMMIT');
  expect(await outcome).toMatchObject({ code: 'DATA_LOSS_REFUSED', interruption: null });
  expect(await column('SELECT more FROM item WHERE id = 1')).toEqual([5]);
});

describe('a generated migration', () => {
  const decimal = (scale: number) => ({ type: 'decimal', precision: 10, scale });

  test.each([
    ['a number', decimal(4), decimal(2), '1.2345'],
    ['a time', { type: 'datetime', precision: 3 }, { type: 'datetime' }, '2020-01-02 03:04:05.678'],
    ['a day', { type: 'datetime' }, { type: 'date' }, '2020-01-02 03:04:05'],
    ['spaces at the end', text(9), { ...text(9), type: 'char' }, 'a  '],
  ])('keeps %s that is committed after its checks', async (_case, wide, narrow, value) => {
    const app = await evolve('mysql', [user({ v: wide })], [user({ v: narrow }), post()]);
    await app.next.diff();
    const writer = await otherSession(app.url);
    await writer.query('BEGIN');
    await writer.query('INSERT INTO user VALUES (1, ?)', [value]);
    // The first statement creates a table, after the checks and before the narrowing.
    const { arrived, onEvent } = awaiting('statement');
    const outcome = app.next.migrate({ onEvent }).catch((error: unknown) => error);
    await arrived;
    await writer.query('COMMIT');
    expect(await outcome).toMatchObject({ exitCode: 3, interruption: { resumable: true } });
    expect(await app.column('SELECT CAST(v AS CHAR) FROM user')).toEqual([value]);
  });

  test('shows a shared ALTER with its changes and its impact, and checks them all on resuming', async () => {
    const app = await evolve(
      'mysql',
      [user({ a: decimal(4), b: { type: 'int' } })],
      [user({ a: decimal(2), b: { type: 'bigint' } }), post()],
    );
    await app.em.insert('user', { id: 1, a: '1.5', b: 1 });
    const source = readFileSync(String((await app.next.diff()).file), 'utf8');
    expect(source).toMatch(
      /column a: .*\n.*column b: .*\n.*Impact.*: copy, readers and writers wait; 1 row.*\n.*MODIFY `a`.*MODIFY `b`/,
    );
    expect(source).toMatch(/would round'.*protects: 2,/);
    await app.next.migrate();
    await app.next.rollback();
    expect(await app.users()).toEqual([{ id: 1, a: '1.5000', b: 1 }]);
  });

  test('replays on a database with another default collation', async () => {
    const code = { type: 'varchar', length: 2, primary: true };
    const country = new EntitySchema({ name: 'country', columns: { code } } as any);
    const relations = { country: { type: 'many-to-one', target: 'country' } };
    const city = new EntitySchema({ name: 'city', columns: { id }, relations } as any);
    const app = await evolve('mysql', [country], [country, city]);
    expect(readFileSync(String((await app.next.diff()).file), 'utf8')).not.toContain('COLLATE');
    for (const collation of ['latin1_swedish_ci', 'utf8mb4_bin']) {
      const other = await deploy('mysql', app, [country, city], await databaseWith(collation));
      await other.migrator.migrate({ checkFirst: true });
      expect((await other.migrator.diff({ allowEmpty: true })).plan.steps).toEqual([]);
    }
  });

  test('that the first release wrote resumes, also under another collation', async () => {
    const folder = new URL('released/', import.meta.url);
    const files = readdirSync(folder).map((name) => ({
      [`migrations/${name.replace('.txt', '')}`]: readFileSync(new URL(name, folder), 'utf8'),
    }));
    const url = await databaseWith('latin1_swedish_ci');
    const { migrator, em, column } = await setUp(files, {
      url,
      section: { metadata_lock_timeout: 1 },
    });
    await migrator.migrate('next');
    await em.query("INSERT INTO country VALUES ('fr', 1.5)");
    const hold = await holdTable(url, 'country');
    await expect(migrator.migrate()).rejects.toMatchObject({ interruption: { resumable: true } });
    await hold.query('COMMIT');

    const [rest] = (await migrator.check()).migrations;
    expect(rest).toMatchObject({
      verdict: 'safe',
      statements: [{ table: 'country' }, { table: 'city' }],
    });
    expect((await migrator.migrate()).migrations).toMatchObject([{ resumed: true }]);
    expect(await column('SELECT rate FROM country')).toEqual(['1.50']);
    await expect(em.query("INSERT INTO city VALUES (1, 'xx')")).rejects.toThrow(/foreign key/);
  });
});

describe('online', () => {
  async function needsBlockingCopies({ skip }: TestContext) {
    skip(await copiesOnline(serverUrl()), 'this server copies tables online');
  }

  test('runs what holds nobody up', async () => {
    const { migrator, history } = await openShop(
      steps([
        'ALTER TABLE item ADD more INT',
        'CREATE INDEX i ON item (name)',
        'CREATE TABLE part (id INT PRIMARY KEY, maker INT)',
        'ALTER TABLE part MODIFY id BIGINT, ADD FOREIGN KEY (maker) REFERENCES maker (id)',
        'INSERT INTO part VALUES (1, 1)',
      ]),
    );
    await migrator.migrate({ online: true });
    expect(await history()).toEqual([nameOf(1)]);
  });

  test.for([
    ['a narrowing', 'ALTER TABLE item MODIFY code VARCHAR(5)', /not safe for every value/],
    ['code that reads rows', 'SELECT * FROM item', /may block writers/],
    ['a procedure', 'CALL tidy()', /not rehearsed/],
  ] as const)('refuses %s before the first change', async ([, sql, reason], context) => {
    if (sql.startsWith('ALTER')) await needsBlockingCopies(context);
    const { migrator, history } = await openShop(steps(['ALTER TABLE item ADD more INT'], [sql]));
    await expect(migrator.migrate({ online: true })).rejects.toMatchObject({
      code: 'ONLINE_REFUSED',
      exitCode: 3,
      message: expect.stringMatching(reason),
    });
    expect(await history()).toEqual([]);
  });

  test('refuses a copy when the tool is missing', async (context) => {
    await needsBlockingCopies(context);
    const files = steps(['ALTER TABLE item MODIFY maker_id BIGINT']);
    const { project, history } = await openShop(files, { env: { PATH: '' } });
    expect(await project.run('migrate', '--online')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('Install percona-toolkit'),
    });
    expect(await history()).toEqual([]);
  });
});
