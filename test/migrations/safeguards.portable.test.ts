import { join } from 'node:path';
import { EntitySchema } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { evolve, post, text, user } from './evolve.js';
import { openShop, steps } from './shop.js';
import { migration, nameOf, send, setUp } from './support.js';

const REFUSED = { code: 'DATA_LOSS_REFUSED', exitCode: 3, interruption: null };

describe.each(PLATFORMS)('on %s', (platform) => {
  const replacesCode = ['ALTER TABLE item DROP COLUMN code', 'ALTER TABLE item ADD code TEXT'];

  test('a check finds a drop, and never calls safe what it has not rehearsed', async () => {
    const files = steps(['ALTER TABLE item ADD more INT'], replacesCode);
    const { migrator, tables } = await openShop(files, { platform });
    expect((await migrator.check()).migrations).toMatchObject([
      { verdict: platform === 'mysql' ? 'safe' : 'unjudged' },
      {
        verdict: 'loses-data',
        statements: [{ problems: [{ rows: 2, keys: ['id 1', 'id 2'] }] }, {}],
      },
    ]);
    expect(await tables()).toEqual(['item', 'maker']);
  });

  test('check_first runs nothing of a migration that loses data, until that is allowed', async () => {
    const files = steps(['CREATE TABLE part (id INT PRIMARY KEY)', ...replacesCode]);
    const app = await openShop(files, { platform, section: { check_first: true } });
    await expect(app.migrator.migrate()).rejects.toMatchObject({
      ...REFUSED,
      message: expect.stringMatching(/item.code holds values[^]*DROP COLUMN code/),
    });
    expect(await app.tables()).toEqual(['item', 'maker']);
    await app.migrator.migrate({ allowDataLoss: true });
    expect(await app.history()).toEqual([nameOf(1)]);
  });

  test('check_first does not ask again about a drop that was accepted for the file', async () => {
    const app = await evolve(platform, [user({ old: text(5) })], [user({})]);
    await app.next.diff({ allowDataLoss: true });
    await app.em.insert('user', { id: 1, old: 'x' });
    await app.next.migrate({ checkFirst: true });
    expect(await app.users()).toEqual([{ id: 1 }]);
  });

  test('protect_rollback keeps the values that a hand-written down() would drop', async () => {
    const file = migration(
      1,
      send('ALTER TABLE item ADD more INT', 'CREATE TABLE part (id INT PRIMARY KEY)'),
      send('DROP TABLE IF EXISTS never', 'DROP TABLE part', 'ALTER TABLE item DROP COLUMN more'),
    );
    const app = await openShop([file], { platform, section: { protect_rollback: true } });
    await app.migrator.migrate();
    await app.migrator.rollback();
    await app.migrator.migrate();
    await app.em.query('UPDATE item SET more = 5 WHERE id = 2');
    for (const undo of [app.migrator.rollback, () => app.migrator.migrate('first')])
      await expect(undo()).rejects.toMatchObject({
        ...REFUSED,
        message: expect.stringMatching(/item.more.*id 2/),
      });
    expect(await app.tables()).toEqual(['item', 'maker', 'part']);
    await app.migrator.rollback({ allowDataLoss: true });
    expect(await app.history()).toEqual([]);
  });

  test("protect_rollback does not take TypeORM's record of a view for data", async () => {
    const view = new EntitySchema({
      name: 'one',
      type: 'view',
      expression: 'SELECT 1 AS n',
      columns: {},
    });
    const app = await evolve(platform, [user({})], [user({}), view]);
    await app.next.diff();
    await app.next.migrate();
    const section = { paths: join(app.project.root, 'migrations'), protect_rollback: true };
    const { migrator } = await setUp([], { platform, url: app.url, section });
    expect((await migrator.rollback()).warnings).toEqual([]);
  });

  test('without it, a rollback says which values it drops, and no others', async () => {
    const after = [user({ name: text(5), nick: text(5), empty: text(5) }), post()];
    const app = await evolve(platform, [user({ name: text(5) })], after);
    const { name } = await app.next.diff();
    await app.next.migrate();
    await app.nextEm.insert('user', { id: 1, name: 'Ann', nick: 'A' });
    await app.nextEm.insert('post', { id: 4, user: { id: 1 } });
    expect((await app.next.rollback()).warnings.toSorted()).toEqual([
      `Undoing ${name}: post holds rows that are being dropped: 1 row (id 4)`,
      `Undoing ${name}: user.nick holds values that are being dropped: 1 row (id 1)`,
    ]);
    expect(await app.users()).toEqual([{ id: 1, name: 'Ann' }]);
  });
});

describe.runIf(PLATFORMS.includes('mysql'))('check_first on MySQL', () => {
  const section = { check_first: true };

  test('stops before the first migration if a later one would fail', async () => {
    const files = steps(
      ['ALTER TABLE item ADD more INT'],
      ['CREATE UNIQUE INDEX u ON item (code)'],
    );
    const { migrator, history } = await openShop(files, { section });
    await expect(migrator.migrate({ allowDataLoss: true })).rejects.toMatchObject({
      code: 'SCHEMA_BLOCKED',
      exitCode: 3,
      migration: nameOf(2),
    });
    expect(await history()).toEqual([]);
    await expect(migrator.migrate({ checkFirst: false })).rejects.toMatchObject({ exitCode: 1 });
    expect(await history()).toEqual([nameOf(1)]);
  });

  test('runs what it cannot judge, once, and says so', async () => {
    const files = steps(['UPDATE item SET price = price * 2']);
    const { migrator, column } = await openShop(files, { section });
    expect((await migrator.migrate()).warnings).toEqual([
      expect.stringContaining('not be checked'),
    ]);
    expect(await column('SELECT price FROM item WHERE id = 3')).toEqual(['4.0000']);
  });
});
