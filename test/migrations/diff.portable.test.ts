import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { planSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { databaseName, PLATFORMS } from '../support/database.js';
import { deploy, evolve, post, text, user } from './evolve.js';
import { createsTable, runTypeorm, setUp } from './support.js';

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
    const { file = '' } = await app.next.diff({ allowDataLoss: true });
    expect(readFileSync(file, 'utf8')).toMatch(/loses data.*--allow-data-loss:\n.*password/);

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

  test('carries any text, names no database, and takes computed columns along', async () => {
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
    const { file = '' } = await app.migrator.diff();
    expect(readFileSync(file, 'utf8')).not.toContain(databaseName(app.url));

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
