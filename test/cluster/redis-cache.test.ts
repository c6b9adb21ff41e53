import { inspect } from 'node:util';
import { observeQueries } from 'typeorm-bundle';
import { defineForm, objectSelect } from 'typeorm-bundle/forms';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { failureOf, Note, openNotes, Remark } from '../core/support.js';
import { afterThisSuite } from '../support/cleanup.js';
import { createProject } from '../support/project.js';
import {
  breakLink,
  freePort,
  queryMysql,
  startMysql,
  startProxy,
  startRedis,
  type MysqlServer,
  type Server,
} from '../support/servers/index.js';

const RemarkForm = defineForm(Remark, {
  fields: { text: true, note: objectSelect({ property: 'text', cache: true }) },
});
const SOON = { timeout: 20_000, interval: 200 };

const defer = afterThisSuite();
let mysql: MysqlServer;
let redis: Server;
let databases = 0;

beforeAll(async () => {
  [mysql, redis] = await Promise.all([startMysql(), startRedis()]);
  defer(() => Promise.all([mysql.dispose(), redis.dispose()]));
});

async function open(url?: string, cacheUrl = redis.url) {
  const cache = { class: 'RedisCache', url: cacheUrl };
  const opened = await openNotes({
    url: url ?? (await mysql.createDatabase(`app${++databases}`)),
    createTables: !url,
    cache,
  });
  const { em } = opened;

  /** The labels that a new form offers, and whether the database was asked for them. */
  async function options() {
    let source = 'cache';
    const html = await observeQueries(
      em,
      () => (source = 'database'),
      () => RemarkForm.create(em).render(),
    );
    return [
      source,
      ...[...html.matchAll(/<option value="\d+"[^>]*>([^<]*)/g)].map(([, label]) => label).sort(),
    ];
  }
  return { ...opened, cache, options };
}

describe('a cache in Redis', () => {
  it('drops cached options when another process commits to their table, and only then', async () => {
    const { url, cache, options } = await open();
    const doctrine = {
      connection: { orm_default: { params: { url } } },
      driver: { orm_default: { class: 'EntitySchemaDriver', paths: 'schemas.js' } },
      cache: { orm_default: cache },
    };
    const project = createProject({
      'config/autoload/global.json': JSON.stringify({
        dependencies: { factories: { em: 'typeorm-bundle#EntityManagerFactory' } },
        doctrine,
      }),
      'schemas.js': `import { EntitySchema } from 'typeorm';
        const id = { type: Number, primary: true, generated: true };
        const columns = { id, text: { type: String } };
        export default ['note', 'remark'].map((name) => new EntitySchema({ name, columns }));`,
      'write.js': `import { loadContainer } from 'typeorm-bundle';
        const [table, text] = process.argv.slice(2);
        const container = await loadContainer();
        const em = await container.get('em');
        await em.transaction(async () => {
          await em.save(table, { text });
          if (text === 'undone') throw new Error();
        }).catch(() => {});
        await container.dispose();`,
    });
    const write = async (table: string, text: string) =>
      expect(await project.node('write.js', table, text)).toMatchObject({ code: 0, stderr: '' });

    expect([await options(), await options()]).toEqual([['database'], ['cache']]);
    await write('remark', 'elsewhere');
    await write('note', 'undone');
    expect(await options()).toEqual(['cache']);
    await write('note', 'a');
    expect([await options(), await options()]).toEqual([
      ['database', 'a'],
      ['cache', 'a'],
    ]);

    await queryMysql(url, "INSERT INTO note (text) VALUES ('behind its back')");
    expect((await project.run('cache:clear')).code).toBe(0);
    expect(await options()).toEqual(['database', 'a', 'behind its back']);
  });

  it('shares results between managers of one database, and never with another database', async () => {
    const first = await open();
    const [second, elsewhere] = [await open(first.url), await open()];
    const count = ({ em }: typeof first) => em.count(Note, { cache: 60_000 });
    await first.em.insert(Note, { text: 'a' });
    await count(first);
    await first.em.insert(Note, { text: 'b' });
    expect([await count(second), await count(elsewhere)]).toEqual([1, 0]);
  });

  it('is not trusted by validation', async () => {
    const { em, url, options } = await open();
    const { id } = await em.save(Note, { text: 'gone' });
    await options();
    await queryMysql(url, 'DELETE FROM note');
    expect(await options()).toEqual(['cache', 'gone']);
    expect(await RemarkForm.create(em).submit({ text: 'a', note: String(id) })).toMatchObject({
      ok: false,
      messages: { note: [expect.anything()] },
    });
  });

  it.each(['dead', 'hanging'])(
    'gives right answers while it is %s, and serves nothing stale afterwards',
    async (fault) => {
      const writer = await open();
      const reader = await open(writer.url);
      await reader.options();
      const recover = () => (fault === 'dead' ? redis.start() : redis.thaw());
      onTestFinished(recover);
      await (fault === 'dead' ? redis.kill() : redis.freeze());

      await writer.em.save(Note, { text: 'meanwhile' });
      expect(await writer.options()).toEqual(['database', 'meanwhile']);
      expect(await writer.em.count(Note, { cache: 60_000 })).toBe(1);
      await recover();
      await expect.poll(reader.options, SOON).toEqual(['cache', 'meanwhile']);
      await expect
        .poll(() => writer.logs.map(({ message }) => message.slice(0, 17)), SOON)
        .toEqual(['The cache is down', 'The cache is back']);
    },
  );

  it('does not stop the application from starting, or show its password, when it is absent', async () => {
    const { options, logs } = await open(
      undefined,
      `redis://:hunter2@127.0.0.1:${await freePort()}`,
    );
    expect(await options()).toEqual(['database']);
    expect(JSON.stringify(logs)).toMatch(/^(?!.*hunter2).*The cache is down/);
  });
});

describe('a cached result in Redis', () => {
  const countWith = (em: any) => em.count(Note, { cache: { id: 'notes', milliseconds: 600_000 } });

  async function cacheZeroThenWrite(em: any) {
    await expect
      .poll(async () => {
        let statements = 0;
        await observeQueries(
          em,
          () => statements++,
          () => countWith(em),
        );
        return statements;
      }, SOON)
      .toBe(0);
    await em.insert(Note, { text: 'new' });
    expect(await countWith(em)).toBe(0);
  }

  it('is cleared under a keyPrefix', async () => {
    const { em } = await open(undefined, `${redis.url}?keyPrefix=shop[1]:`);
    await cacheZeroThenWrite(em);
    await em.dataSource.queryResultCache!.clear();
    expect(await countWith(em)).toBe(1);
  });

  it('is removed for every process, even if Redis was away when that was asked', async () => {
    const proxy = await startProxy({ port: redis.port });
    onTestFinished(proxy.dispose);
    const { em, url } = await open(undefined, `redis://127.0.0.1:${proxy.port}`);
    const other = (await open(url)).em;
    await cacheZeroThenWrite(em);
    proxy.target = { port: await freePort() };
    proxy.links.forEach(breakLink);
    expect(await countWith(em)).toBe(1);
    await em.dataSource.queryResultCache!.remove(['notes']);
    expect(await countWith(other)).toBe(0);
    proxy.target = { port: redis.port };
    await expect.poll(() => countWith(other), SOON).toBe(1);
  });

  it('is stored on the new primary after a switchover', async () => {
    const demoted = await startRedis({ options: ['--replicaof', '127.0.0.1', `${redis.port}`] });
    const proxy = await startProxy({ port: demoted.port });
    onTestFinished(() => (proxy.dispose(), demoted.dispose()));
    const { em, logs } = await open(undefined, `redis://127.0.0.1:${proxy.port}`);
    proxy.target = { port: redis.port };
    await cacheZeroThenWrite(em);
    expect(logs.map(({ message }) => message).join()).toContain('READONLY');
  });

  it('says that the password is wrong, without showing it', async () => {
    const guarded = await startRedis({ options: ['--requirepass', 'right'] });
    onTestFinished(() => guarded.dispose());
    const { em, logs } = await open(undefined, guarded.url.replace('//', '//:hunter2@'));
    expect(await countWith(em)).toBe(0);
    const error = await failureOf(em.dataSource.queryResultCache!.clear());
    for (const told of [logs, error]) {
      expect(inspect(told, { depth: 9 })).toContain('WRONGPASS');
      expect(inspect(told, { depth: 9 })).not.toContain('hunter2');
    }
  });
});
