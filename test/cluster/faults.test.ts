import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { checkHealth, isUnavailable, remove, transactional } from 'typeorm-bundle';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { failureOf, Note, openNotes } from '../core/support.js';
import { afterThisSuite } from '../support/cleanup.js';
import { startMysql, type MysqlServer } from '../support/servers/index.js';

const defer = afterThisSuite();
let server: MysqlServer;
let databases = 0;

beforeAll(async () => {
  const careless = [
    '--sql-mode=NO_BACKSLASH_ESCAPES',
    '--default-time-zone=+09:00',
    '--autocommit=0',
    '--character-set-server=latin1',
    '--completion-type=CHAIN',
    '--lc-messages=de_DE',
    '--transaction-isolation=READ-COMMITTED',
  ];
  server = await startMysql({
    options: [...careless, '--skip-character-set-client-handshake', '--innodb-rollback-on-timeout'],
  });
  defer(() => server.dispose());
});

const open = async (setup: object = {}) =>
  openNotes({
    url: await server.createDatabase(`app${++databases}`),
    createTables: true,
    ...setup,
  });

/**
 * Passes everything on, but hangs up instead of delivering the answer to the first statement that
 * matches.
 */
async function losingTheAnswerTo(statement: RegExp): Promise<number> {
  let armed = true;
  const proxy = createServer((client) => {
    const upstream = connect(server.port, '127.0.0.1');
    let doomed = false;
    client.on('data', (bytes) => {
      if (armed && statement.test(bytes.toString('latin1'))) [armed, doomed] = [false, true];
      upstream.write(bytes);
    });
    upstream.on('data', (bytes) => (doomed ? client.destroy() : client.write(bytes)));
    for (const socket of [client, upstream])
      socket.on('error', () => undefined).on('close', () => (client.destroy(), upstream.destroy()));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  return (proxy.address() as AddressInfo).port;
}

describe('a server with careless defaults', () => {
  it('still gets strict, committing, utf8mb4 and UTC sessions, in which text stays text', async () => {
    const { em, url } = await open();
    const text = "😀\\'; --";
    await em.insert(Note, { text });
    expect(await (await openNotes({ url })).texts()).toEqual([text]);
    expect((await failureOf(em.insert(Note, { text: 'x'.repeat(33) }))).code).toBe(
      'ER_DATA_TOO_LONG',
    );
    expect(await em.query('SELECT FROM_UNIXTIME(0) AS epoch')).toEqual([{ epoch: new Date(0) }]);
  });

  it('keeps a write that follows a commit', async () => {
    const { em, url, container } = await open({ connection: { pool_size: 1 } });
    await em.save(Note, { text: 'saved' });
    await em.insert(Note, { text: 'inserted' });
    await container.dispose();
    expect(await (await openNotes({ url })).texts()).toEqual(['inserted', 'saved']);
  });

  it('hides no row, checks every key and does not overrate its isolation', async () => {
    const { url } = await open();
    const setGlobals = (values: string) =>
      server.query(`SET ${values.replaceAll('@', '@@GLOBAL.')}`);
    await setGlobals('@sql_select_limit = 1, @foreign_key_checks = 0');
    onTestFinished(() => setGlobals('@sql_select_limit = DEFAULT, @foreign_key_checks = 1'));
    const { em, texts } = await openNotes({ url });
    await em.insert(Note, [{ text: 'a' }, { text: 'b' }]);
    expect(await texts()).toEqual(['a', 'b']);
    const orphan = await failureOf(em.insert('Remark', { text: 'orphan', note: { id: 5 } }));
    expect(orphan.message).toContain('foreign key constraint fails');
    const stricter = () => em.transaction('REPEATABLE READ', async () => undefined);
    expect((await failureOf(em.transaction(stricter))).code).toBe('TRANSACTION_ISOLATION_REFUSED');
  });

  it('cannot drop a transaction unnoticed on a lock timeout', async () => {
    const { em, url, texts } = await open({
      connection: { session: { innodb_lock_wait_timeout: 1 } },
    });
    await em.insert(Note, { text: 'locked' });
    const other = (await openNotes({ url })).em;
    const error = await other.transaction(async () => {
      await other.update(Note, 1, { text: 'held' });
      return failureOf(
        em.transaction(async () => {
          await em.insert(Note, { text: 'before' });
          await em.update(Note, 1, { text: 'late' }).catch(() => undefined);
          await em.insert(Note, { text: 'after' });
        }),
      );
    });
    expect([error.code, await texts()]).toEqual(['TRANSACTION_ABORTED', ['held']]);
  });
});

describe('logging in', () => {
  it('works over a socket, and with a password that needs encoding', async () => {
    const { url } = await open();
    const password = 'p@ss:/?#%é';
    await server.query(
      'CREATE USER encoded@localhost IDENTIFIED BY ?; GRANT ALL ON *.* TO encoded@localhost',
      [password],
    );
    const socket = encodeURIComponent(join(server.folder, 'mysql.sock'));
    const { em } = await openNotes({
      url: `mysql://encoded:${encodeURIComponent(password)}@localhost:1${new URL(url).pathname}?socket=${socket}`,
    });
    expect(await em.query('SELECT CURRENT_USER() AS name')).toEqual([
      { name: 'encoded@localhost' },
    ]);
  });

  it('works with an IPv6 address', async () => {
    const { url } = await open();
    const params = {
      url: remove(),
      host: '::ffff:127.0.0.1',
      port: server.port,
      user: 'root',
      dbname: new URL(url).pathname.slice(1),
    };
    for (const setup of [
      { url: url.replace('127.0.0.1', '[::ffff:127.0.0.1]') },
      { url, connection: { params } },
    ]) {
      expect(await (await openNotes(setup)).texts()).toEqual([]);
    }
  });

  it('tries a wrong password once', async () => {
    const refusals = async () =>
      Number((await server.query("SHOW GLOBAL STATUS LIKE 'Aborted_connects'"))[0].Value);
    const before = await refusals();
    expect(
      (
        await failureOf(
          openNotes({
            url: server.url.replace('root', 'root:wrong'),
            connection: { connect_retries: 5 },
          }),
        )
      ).code,
    ).toBe('ACCESS_DENIED');
    expect((await refusals()) - before).toBe(1);
  });

  it('waits for a server that is still starting', async () => {
    const { url } = await open();
    await server.stop();
    const [{ texts }] = await Promise.all([
      openNotes({ url, connection: { connect_retries: 30 } }),
      server.start(),
    ]);
    expect(await texts()).toEqual([]);
  });
});

describe('a server that fails', () => {
  it('is reported as unavailable while it is dead, and used again with the whole pool once it is back', async () => {
    const { em, texts } = await open({ connection: { pool_size: 3, connect_retries: 0 } });
    await em.insert(Note, { text: 'before' });
    await server.kill();
    const errors = await Promise.all(
      Array.from({ length: 20 }, () => failureOf(em.save(Note, { text: 'lost' }))),
    );
    expect(errors.every(isUnavailable)).toBe(true);
    expect(await checkHealth(em)).toMatchObject({
      ok: false,
      error: expect.stringContaining('cannot reach'),
    });

    await server.start();
    const ids = await Promise.all(
      [1, 2, 3].map(async () => (await em.query('SELECT CONNECTION_ID() AS id, SLEEP(0.5)'))[0].id),
    );
    expect([new Set(ids).size, await texts(), (await checkHealth(em)).ok]).toEqual([
      3,
      ['before'],
      true,
    ]);
  });

  it('holds up neither statements nor the health check while it hangs', async () => {
    const { em, texts } = await open({
      connection: { statement_timeout_ms: 500, connect_timeout_ms: 500, connect_retries: 0 },
    });
    await server.freeze();
    try {
      expect((await failureOf(texts())).code).toBe('STATEMENT_TIMEOUT');
      expect((await failureOf(texts())).code).toBe('DATABASE_UNAVAILABLE');
      expect((await checkHealth(em, { timeout: 100 })).ok).toBe(false);
    } finally {
      server.thaw();
    }
    expect(await texts()).toEqual([]);
  });

  it.each([
    [
      'a transaction',
      /COMMIT$/,
      (em: any) => transactional(em, () => em.query('INSERT INTO remark (text) VALUES (RAND())')),
    ],
    ['a save', /COMMIT$/, (em: any) => em.save('Remark', { text: 'once' })],
    [
      'a single statement',
      /INSERT INTO/,
      (em: any) => em.query('INSERT INTO remark (text) VALUES (RAND())'),
    ],
  ])(
    'leaves the outcome of %s unknown when the answer is lost, and it is not repeated',
    async (_name, statement, write) => {
      const direct = await open();
      const { em } = await openNotes({
        url: direct.url.replace(`:${server.port}/`, `:${await losingTheAnswerTo(statement)}/`),
      });
      const error = await failureOf(write(em));
      expect([error.code, isUnavailable(error)]).toEqual(['COMMIT_OUTCOME_UNKNOWN', false]);
      expect(await em.count('Remark')).toBe(1);
    },
  );

  it('starts a transaction on another connection when the first turns out to be dead', async () => {
    const direct = await open();
    const { em } = await openNotes({
      url: direct.url.replace(
        `:${server.port}/`,
        `:${await losingTheAnswerTo(/START TRANSACTION$/)}/`,
      ),
    });
    await em.transaction(() => em.insert(Note, { text: 'a' }));
    expect(await direct.texts()).toEqual(['a']);
  });
});
