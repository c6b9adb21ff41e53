import { checkHealth, isUnavailable, transactional } from 'typeorm-bundle';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { failureOf, Note, openNotes } from '../core/support.js';
import { afterThisSuite } from '../support/cleanup.js';
import {
  breakLink,
  findMariadb,
  findMysql8,
  HAS_MYSQL8,
  startMysql,
  startProxy,
  type MysqlServer,
} from '../support/servers/index.js';

const PROGRAMS = { MariaDB: findMariadb, ...(HAS_MYSQL8 && { MySQL: findMysql8 }) };

describe.each(Object.entries(PROGRAMS))('two servers of %s', (_vendor, findProgram) => {
  const defer = afterThisSuite();
  let first: MysqlServer;
  let second: MysqlServer;
  let databases = 0;

  const setReadOnly = (server: MysqlServer, on: boolean) =>
    server.query('SET GLOBAL read_only = ?', [on]);
  const eight = <T>(work: (index: number) => Promise<T>) =>
    Promise.all([...Array(8).keys()].map(work));
  const fillPool = (em: any) => eight(() => em.query('SELECT SLEEP(0.2)'));

  beforeAll(async () => {
    const start = async () => {
      const server = await startMysql({
        program: findProgram(),
        options: ['--max-allowed-packet=1M'],
      });
      defer(() => server.dispose());
      await server.query(
        `CREATE USER app; CREATE USER limited WITH MAX_USER_CONNECTIONS 3;
         GRANT ALL ON \`app%\`.* TO app, limited`,
      );
      return server;
    };
    [first, second] = await Promise.all([start(), start()]);
  });

  /** The same tables on both, and one address that leads to the first. */
  async function deploy() {
    const name = `app${++databases}`;
    const direct = [];
    for (const server of [first, second]) {
      await setReadOnly(server, false);
      direct.push(await openNotes({ url: await server.createDatabase(name), createTables: true }));
    }
    await setReadOnly(second, true);
    const proxy = await startProxy({ port: first.port });
    onTestFinished(proxy.dispose);
    const open = (hosts = `127.0.0.1:${proxy.port}`, user = 'app', connection = {}) =>
      openNotes({ url: `mysql://${user}@${hosts}/${name}`, connection });
    async function switchOver() {
      await setReadOnly(first, true);
      await setReadOnly(second, false);
      proxy.target = { port: second.port };
    }
    return { proxy, open, switchOver, onFirst: direct[0]!.texts, onSecond: direct[1]!.texts };
  }

  it.each<[string, (em: any, text: string) => Promise<unknown>]>([
    ['save', (em, text) => em.save(Note, { text })],
    ['insert', (em, text) => em.insert(Note, { text })],
    ['transaction', (em, text) => em.transaction('READ COMMITTED', () => em.save(Note, { text }))],
    [
      'transactional() that reads first',
      (em, text) =>
        transactional(em, async () => (await em.count(Note), em.insert(Note, { text }))),
    ],
  ])('behind one address take every %s after a switchover', async (_name, write) => {
    const { open, switchOver, onFirst, onSecond } = await deploy();
    const { em } = await open();
    await fillPool(em);
    await switchOver();
    await eight((index) => write(em, `text ${index}`));
    expect([await onFirst(), (await onSecond()).length]).toEqual([[], 8]);
  });

  it('keep a transaction whole when it has moved to the new primary', async () => {
    const { open, switchOver, onSecond } = await deploy();
    const { em } = await open();
    const work = em.transaction(async () => {
      await switchOver();
      await em.insert(Note, { text: 'undone' });
      throw new Error('Refused');
    });
    expect([(await failureOf(work)).message, await onSecond()]).toEqual(['Refused', []]);
  });

  it('do not split a transaction between them', async () => {
    const { open, switchOver, onFirst, onSecond } = await deploy();
    const { em } = await open();
    const error = await failureOf(
      em.transaction(async () => {
        await em.insert(Note, { text: 'before' });
        await switchOver();
        await em.insert(Note, { text: 'after' });
      }),
    );
    expect([isUnavailable(error), await onFirst(), await onSecond()]).toEqual([true, [], []]);
  });

  it('are unhealthy while neither takes writes', async () => {
    const { open, switchOver } = await deploy();
    const { em, texts } = await open(undefined, 'app', { connect_retries: 1 });
    await setReadOnly(first, true);
    expect(await checkHealth(em, { timeout: 20_000 })).toMatchObject({ ok: false, readOnly: true });
    expect((await failureOf(em.insert(Note, { text: 'a' }))).errno).toBe(1290);
    expect(await texts()).toEqual([]);
    await switchOver();
    expect(await checkHealth(em, { timeout: 20_000 })).toEqual({
      ok: true,
      milliseconds: expect.any(Number),
    });
  });

  it('serve a connection that is read-only on purpose', async () => {
    const { open } = await deploy();
    const { em, texts } = await open(`127.0.0.1:${second.port}`, 'app', { connect_retries: 1000 });
    expect(await em.transaction(texts)).toEqual([]);
    expect((await failureOf(em.insert(Note, { text: 'a' }))).errno).toBe(1290);
    expect(await checkHealth(em, { timeout: 20_000 })).toMatchObject({ ok: true, readOnly: true });
  });

  it('as hosts are followed from one primary to the next', async () => {
    const { open, switchOver, onFirst, onSecond } = await deploy();
    const { em } = await open(`127.0.0.1:${second.port},127.0.0.1:${first.port}`);
    await em.save(Note, { text: 'before' });
    await switchOver();
    await em.save(Note, { text: 'after' });
    expect([await onFirst(), await onSecond()]).toEqual([['before'], ['after']]);
  });

  it('answer every read after a proxy has forgotten the idle connections', async () => {
    const { open, proxy } = await deploy();
    const { em, texts } = await open();
    await fillPool(em);
    const forgotten = new Set(proxy.links);
    proxy.inspect = (link) => forgotten.has(link) && breakLink(link);
    for (let read = 0; read < 7; read++) expect(await texts()).toEqual([]);
  });

  it("let work wait its turn at the account's connection limit", async () => {
    const { open } = await deploy();
    const { em } = await open(undefined, 'limited', {
      acquire_timeout_ms: 60_000,
      connect_retries: 0,
    });
    expect(await fillPool(em)).toHaveLength(8);
  });

  it.each([2, 40])('refuse a statement of %i MB clearly, and take the next', async (megabytes) => {
    const { open, onFirst } = await deploy();
    const { em } = await open(`127.0.0.1:${first.port}`, 'app', { pool_size: 1 });
    const error = await failureOf(em.insert(Note, { text: 'x'.repeat(megabytes << 20) }));
    expect([error.code, isUnavailable(error)]).toEqual(['STATEMENT_TOO_LARGE', false]);
    await em.insert(Note, { text: 'next' });
    expect(await onFirst()).toEqual(['next']);
  });
});
