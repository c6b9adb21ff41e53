import { inspect } from 'node:util';
import fc from 'fast-check';
import { remove } from 'typeorm-bundle';
import { beforeAll, describe, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { createDatabase } from '../support/database.js';
import { freePort } from '../support/servers/index.js';
import { failureOf, Note, openNotes } from './support.js';

const defer = afterThisSuite();
let url: string;

beforeAll(async () => void ({ url } = await openNotes({ defer })));

describe('a URL from another tool', () => {
  const under = (scheme: string, rest: string) => url.replace(/^\w+/, scheme) + rest;

  function jdbc(options: string): string {
    const { host, pathname, username, password } = new URL(url);
    return `jdbc:mysql://${host}${pathname}?user=${username}&password=${password}&${options}`;
  }

  it.each<[string, () => string]>([
    ['mysql2', () => `${url}?waitForConnections=true&maxIdle=5&allowPublicKeyRetrieval=true`],
    ['the mysql client', () => `${url}?ssl-mode=PREFERRED`],
    ['Heroku', () => `${url}?reconnect=true`],
    ['Prisma', () => `${url}?connection_limit=5&pool_timeout=20&connect_timeout=30&schema=public`],
    ['Doctrine', () => under('pdo-mysql', '?serverVersion=8.0.32&charset=utf8mb4')],
    ['Rails', () => under('mysql2', '?encoding=utf8mb4&pool=5&checkout_timeout=5')],
    ['SQLAlchemy', () => under('mysql+pymysql', '')],
    ['JDBC', () => jdbc('useUnicode=true&characterEncoding=UTF-8&serverTimezone=UTC')],
    ['one that ends in a slash', () => `${url}/`],
  ])('is understood: %s', async (_tool, given) => {
    const { em } = await openNotes({ url: given() });
    const [{ name }] = await em.query('SELECT DATABASE() AS name');
    expect(`/${name}`).toBe(new URL(url).pathname);
  });

  it("counts Prisma's times in seconds", async () => {
    const { em } = await openNotes({ url: `${url}?connection_limit=1&pool_timeout=0.2` });
    const holder = em.dataSource.createQueryRunner();
    await holder.connect();
    const error = await failureOf(em.count(Note)).finally(() => holder.release());
    expect(error.code).toBe('POOL_EXHAUSTED');
    expect(error.message).toContain('within 200 ms');
  });

  it("passes mysql2's own options on", async () => {
    const { em } = await openNotes({ url: `${url}?decimalNumbers=true&multipleStatements=true` });
    expect(await em.query('SELECT 1.5 AS a; SELECT 2.5 AS b')).toEqual([
      [{ a: 1.5 }],
      [{ b: 2.5 }],
    ]);
  });

  it.each(['charset=utf8', 'charset=UTF8_GENERAL_CI', 'encoding=utf8mb3'])(
    'keeps emoji with %s',
    async (option) => {
      const fresh = await createDatabase();
      const { em, texts } = await openNotes({ url: `${fresh}?${option}`, createTables: true });
      await em.insert(Note, { text: '😀' });
      expect(await texts()).toEqual(['😀']);
      expect(await em.query('SELECT HEX(text) AS hex FROM note')).toEqual([{ hex: 'F09F9880' }]);
    },
  );

  it("takes the server's newest collations, which mysql2 may not know", async () => {
    const { em } = await openNotes({ url });
    const [{ name }] = await em.query(
      /mariadb/.test(em.dataSource.options.type)
        ? "SELECT 'utf8mb4_uca1400_ai_ci' AS name"
        : `SELECT COLLATION_NAME AS name FROM information_schema.COLLATIONS
           WHERE CHARACTER_SET_NAME = 'utf8mb4' ORDER BY ID DESC LIMIT 1`,
    );
    const opened = await openNotes({ url, connection: { params: { charset: name } } });
    const rows = await opened.em.query("SELECT @@collation_connection AS name, '😀' AS text");
    expect(rows).toEqual([{ name, text: '😀' }]);
  });

  it.each([
    ['sslmod=require', /option "sslmod".*Did you mean "sslmode"/],
    ['pool_timout=5', /option "pool_timout".*Did you mean/],
    ['sslaccept=stric', /"sslaccept", which must be strict or/],
    ['ssl={"rejectUnauthorised":true}', /"ssl", which may hold only rejectUnauthorized/],
    ['sslidentity=client.p12', /PEM files/],
    ['sessionVariables=sql_mode=ANSI', /the key "session"/],
    ['serverTimezone=Europe/Berlin', /timezone must be UTC, local or an offset/],
    ['enableCleartextPlugin=true', /exposes the password/],
  ])('is refused with %s, which it would be harmful to ignore', async (option, message) => {
    const error = await failureOf(openNotes({ url: `${url}?${option}` }));
    expect([error.code, error.message]).toEqual(['CONFIG_INVALID', expect.stringMatching(message)]);
  });
});

describe('a password', () => {
  const WORDS = ['qzx', 'wvk', 'jqy', 'zzk'];
  const word = fc.constantFrom(...WORDS);
  const sign = fc.constantFrom(...'@:/?#&=%,;[]() \\"\n', '://', '%40', '?a=', '/db?');
  const password = fc
    .tuple(word, fc.array(fc.tuple(sign, fc.oneof(word, fc.constant(''))), { maxLength: 4 }))
    .map((parts) => parts.flat(2).join(''));

  it('is in no error, however the URL is malformed and wherever it is put', async () => {
    const server = `127.0.0.1:${await freePort()}`;
    const shapes = fc.constantFrom<(secret: string) => string>(
      (secret) => `mysql://app:${secret}@${server}/app`,
      (secret) => `mysql://app:${secret}@${server}`,
      (secret) => `mysql://app:${secret}@${server}/app?sslmod=require`,
      (secret) => `mysql:/app:${secret}@${server}/app`,
      (secret) => `"mysql://app:${secret}@${server}/app"`,
      (secret) => `DATABASE_URL=mysql://app:${secret}@${server}/app`,
      (secret) => `app:${secret}@${server}/app`,
      (secret) => `app:${secret}@tcp(${server})/app`,
      (secret) => `mysq://app:${secret}@${server}/app`,
      (secret) => `jdbc:mysql://${server}/app?user=app&password=${secret}`,
      (secret) => `mysql://${server}/app;user=app;password=${secret}`,
      (secret) => `server=${server};uid=app;pwd=${secret}`,
    );
    const places = fc.constantFrom<(text: string) => object>(
      (text) => ({ url: text }),
      (text) => ({ url: text }),
      (text) => ({ driver: text }),
      (text) => ({ host: text }),
      (text) => ({ url: `mysql://${server}`, dbname: text }),
      (text) => ({ unix_socket: text }),
      (text) => ({ hosts: [text] }),
      (text) => ({ url: `mysql://${server}/app`, replica: [text] }),
      (text) => ({ url: `mysql://${server}/app`, charset: text }),
    );
    const check = fc.asyncProperty(password, shapes, places, async (secret, shape, place) => {
      const params = { url: remove(), ...place(shape(secret)) };
      const error = await failureOf(openNotes({ url, connection: { params, connect_retries: 0 } }));
      const printed = inspect(error, { depth: 9 });
      expect(error.code).toMatch(/^(CONFIG_INVALID|DATABASE_UNAVAILABLE)$/);
      expect(WORDS.filter((part) => printed.includes(part))).toEqual([]);
    });
    await fc.assert(check, { seed: 20_261_223, numRuns: Number(process.env.URL_RUNS ?? 400) });
  });
});
