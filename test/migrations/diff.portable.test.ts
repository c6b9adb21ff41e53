import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { EntitySchema } from 'typeorm';
import { planSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { databaseName, PLATFORMS, type TestPlatform } from '../support/database.js';
import { createsTable, runTypeorm, setUp } from './support.js';

const id = { type: 'int', primary: true };
const text = (length: number) => ({ type: 'varchar', length, nullable: true });
const user = (columns: object) =>
  new EntitySchema({ name: 'user', columns: { id, ...columns } } as any);
const post = () =>
  new EntitySchema({
    name: 'post',
    columns: { id },
    relations: { user: { type: 'many-to-one', target: 'user', onDelete: 'CASCADE' } },
  } as any);

/** A project whose first migration is generated from `before` and applied, and a migrator that sees `after`. */
async function evolve(platform: TestPlatform, before: EntitySchema[], after: EntitySchema[]) {
  const app = await setUp([], { platform, entities: before });
  await app.migrator.diff('Initial');
  await app.migrator.migrate();
  const next = await app.open(after);
  const users = () =>
    app.em.query(`SELECT * FROM ${app.em.dataSource.driver.escape('user')} ORDER BY id`);
  return { ...app, next: next.migrator, nextEm: next.em, users };
}

/** Another database for the same migrations, as production is. */
async function deploy(
  platform: TestPlatform,
  app: { project: { root: string } },
  entities: EntitySchema[],
) {
  return setUp([], {
    platform,
    entities,
    section: { paths: join(app.project.root, 'migrations') },
  });
}

describe.each(PLATFORMS)('a generated migration on %s', (platform) => {
  test('keeps the rows on the way up and down, and leaves no drift either way', async () => {
    const after = [user({ fullName: text(300), age: { type: 'int', default: 7 } }), post()];
    const app = await evolve(platform, [user({ name: text(255) }), post()], after);
    await app.em.insert('user', { id: 1, name: 'kept' });
    await app.em.insert('post', { id: 1, user: { id: 1 } });

    await app.next.diff({ renames: { 'user.name': 'fullName' } });
    await app.next.migrate();
    expect(await app.users()).toEqual([{ id: 1, fullName: 'kept', age: 7 }]);
    expect(await planSchema(app.nextEm, { complete: true })).toMatchObject({
      steps: [],
      unmappedTables: [],
    });
    await expect(app.next.diff()).rejects.toMatchObject({ code: 'NO_CHANGES' });
    expect((await app.next.diff({ allowEmpty: true })).file).toBeUndefined();

    await app.next.rollback();
    expect([await app.users(), await app.em.count('post')]).toEqual([[{ id: 1, name: 'kept' }], 1]);
    expect((await planSchema(app.em)).steps).toEqual([]);
    await app.next.rollback();
    expect(await app.tables()).toEqual([]);
  });

  test("checks the target's rows before its first change, also in a dry run", async () => {
    const before = [user({ name: text(20) })];
    const app = await evolve(platform, before, [
      user({ name: { ...text(20), nullable: false } }),
      post(),
    ]);
    await app.next.diff();
    const production = await deploy(platform, app, before);
    await production.migrator.migrate('Initial');
    await production.em.insert('user', [
      { id: 1, name: 'a' },
      { id: 42, name: null },
    ]);

    for (const options of [{ dryRun: true }, {}, { allowDataLoss: true }]) {
      await expect(production.migrator.migrate(options)).rejects.toMatchObject({
        exitCode: 3,
        message: expect.stringMatching(/1 row.*42/),
      });
    }
    await expect(production.migrator.migrate()).rejects.toThrow(
      'delete its file and run migrations:diff again',
    );
    expect(await production.tables()).toEqual(['user']);
    await production.em.update('user', 42, { name: 'b' });
    await production.migrator.migrate();
    expect(await production.tables()).toEqual(['post', 'user']);
  });

  test('needs consent for a drop even where it is empty, says so, and can be undone', async () => {
    const app = await evolve(
      platform,
      [user({ password: text(20) })],
      [user({ nickname: text(20) })],
    );
    await expect(app.next.diff()).rejects.toMatchObject({ code: 'DATA_LOSS_REFUSED', exitCode: 3 });
    expect((await app.next.status()).migrations).toHaveLength(1);
    const { file } = await app.next.diff({ allowDataLoss: true });
    expect(readFileSync(file!, 'utf8')).toMatch(/loses data.*--allow-data-loss:\n.*password/);

    await app.em.insert('user', { id: 1, password: 'secret' });
    await app.next.migrate();
    expect(await app.users()).toEqual([{ id: 1, nickname: null }]);
    await app.next.rollback();
    expect(await app.users()).toEqual([{ id: 1, password: null }]);
  });

  test('is refused while migrations are pending', async () => {
    const { migrator } = await setUp([createsTable(1)], { platform, entities: [user({})] });
    await expect(migrator.diff()).rejects.toMatchObject({
      code: 'MIGRATIONS_PENDING',
      message: expect.stringContaining('or delete a file'),
    });
  });

  test('carries any text, names no database, and works with computed columns elsewhere', async () => {
    const odd = 'it\'s `a` "b" ${c} \\t ? */ \r\n\u2028 é😀'.replace(
      '😀',
      platform === 'mysql' ? '' : '😀',
    );
    const entities = [
      user({
        note: { ...text(99), default: odd },
        twice: { type: 'int', asExpression: 'id * 2', generatedType: 'STORED' },
      }),
    ];
    const app = await setUp([], { platform, entities });
    const { file } = await app.migrator.diff();
    expect(readFileSync(file!, 'utf8')).not.toContain(databaseName(app.url));

    const production = await deploy(platform, app, entities);
    await production.migrator.migrate();
    await production.em.query(
      `INSERT INTO ${production.em.dataSource.driver.escape('user')} (id) VALUES (2)`,
    );
    expect(await production.em.find('user')).toEqual([{ id: 2, note: odd, twice: 4 }]);
    expect((await planSchema(production.em)).steps).toEqual([]);
  });

  test("runs, checks and reverts under TypeORM's own CLI", async () => {
    const app = await evolve(
      platform,
      [user({ name: text(20) }), post()],
      [user({ name: { ...text(30), nullable: false } }), post()],
    );
    await app.next.diff();
    for (const { file = '' } of (await app.next.status()).migrations) {
      const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext };
      app.project.write({
        [file.replace(/ts$/, 'js')]: ts.transpileModule(app.project.read(file), { compilerOptions })
          .outputText,
      });
      rmSync(join(app.project.root, file));
    }
    await app.em.insert('user', { id: 1, name: null });
    await app.em.insert('post', { id: 1, user: { id: 1 } });

    expect(await runTypeorm(app, 'migration:run')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('changed nothing'),
    });
    await app.em.update('user', 1, { name: 'kept' });
    expect(await runTypeorm(app, 'migration:run')).toMatchObject({ code: 0 });
    expect(await app.next.status()).toMatchObject({ upToDate: true, edited: [] });
    expect(await runTypeorm(app, 'migration:revert')).toMatchObject({ code: 0 });
    expect([await app.users(), await app.em.count('post')]).toEqual([[{ id: 1, name: 'kept' }], 1]);
  });

  test('a dump recreates the schema, and a rollup makes it the whole history', async () => {
    const entities = [
      user({ twice: { type: 'int', asExpression: 'id * 2', generatedType: 'STORED' } }),
      post(),
    ];
    const app = await evolve(platform, entities, entities);
    await app.em.query('CREATE VIEW posts AS SELECT id FROM post');
    await app.em.query('CREATE VIEW all_posts AS SELECT id FROM posts');
    await expect(app.migrator.dumpSchema()).rejects.toMatchObject({ code: 'MIGRATIONS_EXIST' });
    rmSync(join(app.project.root, 'migrations'), { recursive: true });
    const { name, file } = await app.migrator.dumpSchema();
    expect(readFileSync(file, 'utf8')).not.toContain(databaseName(app.url));
    await app.migrator.rollup();
    expect(await app.history()).toEqual([name]);

    const fresh = await deploy(platform, app, entities);
    await fresh.migrator.migrate();
    expect([
      (await planSchema(fresh.em)).steps,
      await fresh.column('SELECT id FROM all_posts'),
    ]).toEqual([[], []]);
    await fresh.migrator.rollback();
    expect(await fresh.tables()).toEqual([]);
  });
});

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
    const { file } = await app.next.diff();
    // A statement that takes effect, and one that fails until its table exists.
    const detour =
      "await queryRunner.query('CREATE TABLE first (id INT)'); await queryRunner.query('SELECT * FROM later');";
    const source = readFileSync(file!, 'utf8')
      .replace(']);', `$&${detour}`)
      .replace(/protects: (\d+)/g, (_all, n) => `protects: ${Number(n) + 1}`);
    rmSync(file!);
    app.project.write({ 'migrations/edited.ts': source });
    await expect(app.next.migrate()).rejects.toMatchObject({ interruption: { resumable: true } });

    await app.em.query('CREATE TABLE later (id INT)');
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
    const waiting =
      "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    await expect.poll(() => app.column(waiting), { timeout: 20_000 }).toHaveLength(1);
    await writer.commitTransaction();
    await writer.release();
    expect(await outcome).toMatchObject({ code: 'DATA_LOSS_REFUSED' });
    expect(await app.users()).toEqual([{ id: 1, price: '1.2399' }]);
  },
);
