import { readFileSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { deploy, evolve, post, text, user } from './evolve.js';
import { setUp } from './support.js';

describe.runIf(PLATFORMS.includes('mysql'))('a generated migration on MySQL', () => {
  const price = (scale: number) => ({ type: 'decimal', precision: 10, scale, nullable: true });

  test('refuses another platform before changing anything', async () => {
    const app = await evolve('mysql', [user({})], []);
    const other = await deploy('sqlite', app, []);
    await expect(other.migrator.migrate()).rejects.toMatchObject({
      code: 'MIGRATION_WRONG_PLATFORM',
    });
    expect(await other.tables()).toEqual([]);
  });

  test('consent to a drop does not cover a loss that only production would suffer', async () => {
    const app = await evolve(
      'mysql',
      [user({ old: text(5), price: price(4) })],
      [user({ price: price(2) })],
    );
    await app.next.diff({ allowDataLoss: true });
    await app.em.insert('user', { id: 1, price: '1.2399' });
    await expect(app.next.migrate()).rejects.toMatchObject({
      code: 'DATA_LOSS_REFUSED',
      interruption: null,
    });
    expect(await app.users()).toEqual([{ id: 1, old: null, price: '1.2399' }]);
    await app.next.migrate({ allowDataLoss: true });
    expect(await app.users()).toEqual([{ id: 1, price: '1.24' }]);
  });

  test('gives each definition of a long CREATE TABLE a line, without escapes', async () => {
    const { migrator } = await setUp([], {
      entities: [user({ name: { ...text(20), default: 'a, (b' } })],
    });
    const source = async (lineLength: number) =>
      readFileSync(
        (await migrator.diff({ name: 'Users', fromEmpty: true, lineLength })).file!,
        'utf8',
      );
    expect(await source(40)).toMatch(
      /^ +'CREATE TABLE `user` \(',\n +' {2}`id` int NOT NULL,',\n +" {2}`name` .*'a, \(b',",$/m,
    );
    expect(await source(Infinity)).toMatch(
      /CREATE TABLE `user` \(`id` int NOT NULL, `name` .*, PRIMARY KEY \(`id`\)\) ENGINE/,
    );
  });

  test('cuts text when the loss was shown and accepted', async () => {
    const app = await evolve('mysql', [user({ name: text(20) })], [user({ name: text(3) })]);
    await app.em.insert('user', { id: 1, name: 'abcdef' });
    await app.next.diff({ allowDataLoss: true });
    await app.next.migrate();
    expect(await app.users()).toEqual([{ id: 1, name: 'abc' }]);
  });

  test('does not roll a widening back over values that need the room', async () => {
    const app = await evolve(
      'mysql',
      [user({ price: price(2) })],
      [user({ price: { ...price(4), precision: 12 } })],
    );
    await app.next.diff();
    await app.next.migrate();
    await app.nextEm.insert('user', { id: 1, price: '1.2399' });
    await expect(app.next.rollback()).rejects.toMatchObject({ code: 'DATA_LOSS_REFUSED' });
    expect(await app.users()).toEqual([{ id: 1, price: '1.2399' }]);
  });

  test('checks the rows again when it resumes', async () => {
    const app = await evolve(
      'mysql',
      [user({ price: price(4) })],
      [user({ price: price(2) }), post()],
    );
    const { file = '' } = await app.next.diff();
    // A statement that takes effect, and one that fails until its table exists.
    const detour = `await queryRunner.query('CREATE TABLE first (id INT PRIMARY KEY)');
      await queryRunner.query('SELECT * FROM later');`;
    const source = readFileSync(file, 'utf8')
      .replace(']);', `$&${detour}`)
      .replace(/protects: (\d+)/g, (_all, n) => `protects: ${Number(n) + 1}`);
    rmSync(file);
    app.project.write({ 'migrations/edited.ts': source });
    await expect(app.next.migrate()).rejects.toMatchObject({ interruption: { resumable: true } });

    await app.em.query('CREATE TABLE later (id INT PRIMARY KEY)');
    await app.em.insert('user', { id: 1, price: '1.2399' });
    await expect(app.next.migrate()).rejects.toMatchObject({ code: 'DATA_LOSS_REFUSED' });
    await app.em.update('user', 1, { price: '1.23' });
    await app.next.migrate();
    expect(await app.users()).toEqual([{ id: 1, price: '1.23' }]);
  });
});

test.runIf(PLATFORMS.includes('postgres'))(
  'on PostgreSQL, a row that is being written during the checks is checked too',
  async () => {
    const price = (scale: number) => user({ price: { type: 'decimal', precision: 8, scale } });
    const app = await evolve('postgres', [price(4)], [price(2)]);
    await app.next.diff();
    const writer = app.em.dataSource.createQueryRunner();
    await writer.startTransaction();
    await writer.query('INSERT INTO "user" VALUES (1, 1.2399)');

    const outcome = app.next.migrate().catch((error: unknown) => error);
    const waiting = `SELECT pid FROM pg_stat_activity
      WHERE datname = current_database() AND wait_event_type = 'Lock'`;
    await expect.poll(() => app.column(waiting), { timeout: 20_000 }).toHaveLength(1);
    await writer.commitTransaction();
    await writer.release();
    expect(await outcome).toMatchObject({ code: 'DATA_LOSS_REFUSED' });
    expect(await app.users()).toEqual([{ id: 1, price: '1.2399' }]);
  },
);
