import { join } from 'node:path';
import { inspect } from 'node:util';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { failureOf, Note, openNotes } from '../core/support.js';
import { configFile } from '../migrations/support.js';
import { afterThisSuite } from '../support/cleanup.js';
import { createProject } from '../support/project.js';
import {
  findMysql8,
  HAS_MYSQL8,
  startMysql,
  startProxy,
  type MysqlServer,
} from '../support/servers/index.js';

const PASSWORD = 'hunter2-hunter2';

describe.skipIf(!HAS_MYSQL8)('signing in to MySQL 8 (needs TEST_MYSQL8D)', () => {
  const defer = afterThisSuite();
  let server: MysqlServer;

  const urlOf = (user: string, rest = 'app', port = server.port) =>
    `mysql://${user}:${PASSWORD}@127.0.0.1:${port}/${rest}`;
  /** As after a restart, the server then needs the password itself. */
  const forgetPasswords = () => server.query('FLUSH PRIVILEGES');
  const createUser = (name: string, clauses = '') =>
    server.query(
      `CREATE USER ${name} IDENTIFIED BY ? ${clauses}; GRANT ALL ON \`app%\`.* TO ${name}`,
      [PASSWORD],
    );

  async function cipherOf(url: string, params: object = {}): Promise<string> {
    await forgetPasswords();
    const { em } = await openNotes({ url, connection: { params } });
    return (await em.query("SHOW STATUS LIKE 'Ssl_cipher'"))[0].Value;
  }

  /** With this many retries, anything but a refusal at once would outlast the test. */
  async function refusalOf(url: string, connection: object = {}) {
    await forgetPasswords();
    const error = await failureOf(
      openNotes({ url, connection: { connect_retries: 1000, ...connection } }),
    );
    expect(inspect(error, { depth: 9 })).not.toContain(PASSWORD);
    return `${error.code} ${error.message}`;
  }

  beforeAll(async () => {
    server = await startMysql({ program: findMysql8() });
    defer(() => server.dispose());
    await server.createDatabase('app');
    await createUser('app');
    await openNotes({ url: urlOf('app'), createTables: true, defer });
  });

  it('takes a user and a password and nothing else, and sends neither in the clear', async () => {
    const proxy = await startProxy({ port: server.port });
    onTestFinished(proxy.dispose);
    expect(await cipherOf(urlOf('app', 'app', proxy.port))).not.toBe('');
    const sent = [...proxy.links].map((link) => link.sent).join();
    expect([sent.length > 0, sent.includes(PASSWORD)]).toEqual([true, false]);
  });

  it('goes on working after a restart', async () => {
    const { em, texts } = await openNotes({ url: urlOf('app') });
    await server.stop();
    await server.start();
    await em.save(Note, { text: 'after' });
    expect(await texts()).toContain('after');
  });

  it('can stop a statement and create a database from a cold start', async () => {
    const { em } = await openNotes({
      url: urlOf('app'),
      connection: { statement_timeout_ms: 300 },
    });
    const [before] = await em.query('SELECT CONNECTION_ID() AS id');
    await forgetPasswords();
    expect((await failureOf(em.query('SELECT SLEEP(60)'))).code).toBe('STATEMENT_TIMEOUT');
    expect(await em.query('SELECT CONNECTION_ID() AS id')).toEqual([before]);

    await forgetPasswords();
    const project = createProject(configFile({ url: urlOf('app', 'app_new') }));
    expect(await project.run('database:create')).toMatchObject({ code: 0 });
    expect(await server.query("SHOW DATABASES LIKE 'app_new'")).toHaveLength(1);
  });

  it('needs no TLS on a socket, however the URL spells its path', async () => {
    const socket = join(server.folder, 'mysql.sock');
    for (const host of [encodeURIComponent(socket), `(${socket})`, `unix(${socket})`])
      expect(await cipherOf(`mysql://app:${PASSWORD}@${host}/app`)).toBe('');
    expect(await cipherOf(`mysql://app:${PASSWORD}@localhost/app?host=${socket}`)).toBe('');
  });

  it('names the option that accepts the risk where TLS is off, and honours it', async () => {
    const plain = urlOf('app', 'app?ssl=false');
    expect(await refusalOf(plain)).toMatch(/^ACCESS_DENIED .*allowPublicKeyRetrieval=true/);
    expect(await cipherOf(`${plain}&allowPublicKeyRetrieval=true`)).toBe('');
    const server_public_key = join(server.folder, 'data/public_key.pem');
    expect(await cipherOf(plain, { server_public_key })).toBe('');
  });

  it.each([
    'ssl={"rejectUnauthorized":true}',
    'sslaccept=strict',
    'ssl-mode=REQUIRED',
    'ssl=true&ssl-mode=PREFERRED',
    'sslmode=verify-ca&sslmode=no-verify',
  ])('does not settle for a self-signed certificate with %s', async (options) => {
    expect(await refusalOf(urlOf('app', `app?${options}`))).toMatch(/^TLS_FAILED/);
  });

  it.each(['ssl-mode=PREFERRED', 'useSSL=false', 'useSSL=true'])(
    'does not let %s weaken the ssl key',
    async (option) => {
      const connection = { params: { ssl: true } };
      expect(await refusalOf(urlOf('app', `app?${option}`), connection)).toMatch(/^TLS_FAILED/);
    },
  );

  it.each(['sslaccept=accept_invalid_certs', 'useSSL=true', 'ssl={"rejectUnauthorized":false}'])(
    'encrypts without a check with %s',
    async (option) => expect(await cipherOf(urlOf('app', `app?${option}`))).not.toBe(''),
  );

  it.each([
    ['locked', 'ACCOUNT LOCK', /locked/],
    ['expired', 'PASSWORD EXPIRE', /expired/],
    ['certified', 'REQUIRE X509', /Access denied/],
  ])('reports at once an account that is %s', async (name, clause, cause) => {
    await createUser(name, clause);
    const refusal = await refusalOf(urlOf(name));
    expect([refusal.split(' ')[0], refusal]).toEqual([
      'ACCESS_DENIED',
      expect.stringMatching(cause),
    ]);
  });

  it('reports at once a wrong password, and the block that follows it', async () => {
    await createUser('guarded', 'FAILED_LOGIN_ATTEMPTS 1 PASSWORD_LOCK_TIME 1');
    const wrong = urlOf('guarded').replace(PASSWORD, 'wrong');
    expect(await refusalOf(wrong)).toMatch(/^ACCESS_DENIED .*blocked/);
  });

  it('reports at once a plugin that the server no longer loads', async () => {
    await createUser('old');
    await server.query(
      `UPDATE mysql.user SET plugin = 'mysql_native_password', authentication_string = ''
       WHERE user = 'old'`,
    );
    expect(await refusalOf(urlOf('old'))).toMatch(
      /^ACCESS_DENIED .*mysql_native_password.*ALTER USER/,
    );
  });

  it('reports at once a session setting that needs a privilege', async () => {
    const refusal = await refusalOf(urlOf('app'), { session: { sql_log_bin: 0 } });
    expect(refusal).toMatch(/^CONFIG_INVALID .*privilege/);
  });

  it('repeats an insert that was sent to a session closed as idle', async () => {
    const proxy = await startProxy({ port: server.port });
    onTestFinished(proxy.dispose);
    const { em } = await openNotes({
      url: urlOf('app', 'app?ssl=false&allowPublicKeyRetrieval=true', proxy.port),
      connection: { pool_size: 1, session: { wait_timeout: 1 } },
    });
    const runner = em.dataSource.createQueryRunner();
    await runner.connect();
    // The server's farewell is held back until the insert is on its way.
    const link = [...proxy.links].at(-1)!;
    link.upstream.pause();
    const isOpen = async () =>
      (await server.query('SHOW PROCESSLIST')).some(({ Host }: any) =>
        Host.endsWith(`:${link.upstream.localPort}`),
      );
    await expect.poll(isOpen).toBe(false);
    proxy.inspect = (seen) => seen === link && link.upstream.resume();
    await runner.manager.insert(Note, { text: 'late' }).finally(() => runner.release());
    expect(await em.countBy(Note, { text: 'late' })).toBe(1);
  });
});
