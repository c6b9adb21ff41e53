import { randomBytes } from 'node:crypto';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createSchema, planSchema, updateSchema } from 'typeorm-bundle/schema';
import { beforeAll, describe, expect, test } from 'vitest';
import { accountWith } from '../schema/support/accounts.js';
import { fillItems, withTraffic } from '../schema/support/busy-table.js';
import { manyToOne, table, varchar, type Columns } from '../schema/support/entities.js';
import { definitionsOf, tablesOf } from '../schema/support/inspect.js';
import { connect, snapshot, summaries } from '../schema/support/scenario.js';
import { holdTable } from '../schema/support/sessions.js';
import { afterThisSuite, afterThisTest } from '../support/cleanup.js';
import { createFolder, databaseName, queryMysql } from '../support/database.js';
import { doctrineConfig } from '../support/doctrine-config.js';
import { createProject } from '../support/project.js';
import { copiesOnline } from '../support/servers/abilities.js';
import { findProgram } from '../support/servers/host.js';
import {
  createCertificates,
  findMariadb,
  provideMysql,
  startMysql,
  type ProvidedMysql,
} from '../support/servers/index.js';
import { onDatabase } from '../support/servers/query.js';

const TOOL = 'pt-online-schema-change';
const tool = findProgram([TOOL]);
const { TEST_DATABASE_URL, TEST_MYSQL8D } = process.env;
const SERVERS = TEST_DATABASE_URL
  ? { 'the given server': process.env }
  : {
      MariaDB: { TEST_MYSQLD: findMariadb().path },
      ...(TEST_MYSQL8D && { MySQL: { TEST_MYSQLD: TEST_MYSQL8D } }),
    };

/** Shell: true of the calls that only look for the tool, or see whether it can sign in. */
const UNLESS_COPYING = '! echo "$@" | grep -q -e --execute';

const counted = (type: 'int' | 'bigint', more: Columns = {}) => ({
  count: { type },
  label: varchar(20),
  ...more,
});

describe.each(Object.entries(SERVERS))('on %s', (_name, env) => {
  const defer = afterThisSuite();
  let server: ProvidedMysql;
  beforeAll(async () => {
    server = await provideMysql(env);
    defer(() => server.dispose());
  });

  async function databaseFor(entities: unknown[]): Promise<string> {
    const name = `bundle_test_${randomBytes(6).toString('hex')}`;
    await queryMysql(server.url, `CREATE DATABASE ${name} CHARACTER SET utf8mb4`);
    afterThisTest(() => queryMysql(server.url, `DROP DATABASE ${name}`));
    const url = onDatabase(server.url, name);
    if (entities.length > 0) await createSchema(await connect(url, entities));
    return url;
  }

  const ownerOf = (url: string) => accountWith('ALL', url, server.adminUrl ?? server.url);

  function projectOf(url: string, entities: { options: object }[], env = {}) {
    const exports = entities.map(
      ({ options }, n) => `export const e${n} = new EntitySchema(${JSON.stringify(options)});`,
    );
    const files = {
      'config/autoload/doctrine.global.ts': doctrineConfig(url).replaceAll(
        'DecoratorDriver',
        'EntitySchemaDriver',
      ),
      'entities/all.ts': `import { EntitySchema } from 'typeorm';\n${exports.join('\n')}`,
    };
    return createProject(files, { env });
  }

  test.each(['a database', 'tables'])(
    'the next plan removes %s that a killed rehearsal left',
    async (kind) => {
      const url = await databaseFor([]);
      const account = kind === 'tables' ? await ownerOf(url) : url;
      const entities = Array.from({ length: 60 }, (_, n) => table(`thing${n}`));
      const scratch = () =>
        queryMysql(
          url,
          `SELECT TABLE_NAME FROM information_schema.TABLES WHERE TABLE_SCHEMA LIKE '${databaseName(url)}%'`,
        );
      const { start, run } = projectOf(account, entities);
      const { child, finished } = start('schema:update');
      await expect.poll(scratch, { interval: 5 }).not.toEqual([]);
      child.kill('SIGKILL');
      await finished;
      expect(await scratch()).not.toEqual([]);

      const { stdout } = await run('schema:update', '--complete');
      expect(stdout).not.toContain('rehears');
      expect(await scratch()).toEqual([]);
    },
  );

  describe('--online', () => {
    test('copies in chunks although the statistics call the table empty', async ({ skip }) => {
      skip(!tool, `${TOOL} is not installed`);
      const url = await databaseFor([table('item', counted('int'))]);
      await queryMysql(url, 'ALTER TABLE item STATS_PERSISTENT = 1, STATS_AUTO_RECALC = 0');
      await fillItems(url, 10_000, "n, 'x'");
      await queryMysql(url, 'FLUSH TABLES item');
      const chunksSoFar = async () => {
        const [{ Value }] = await queryMysql(url, "SHOW GLOBAL STATUS LIKE 'Com_insert_select'");
        return Number(Value);
      };
      const before = await chunksSoFar();
      await updateSchema(await connect(url, [table('item', counted('bigint'))]), { online: true });
      expect((await chunksSoFar()) - before).toBeGreaterThan(1);
    });

    const before = [table('item', counted('int'))];
    const after = [table('item', counted('bigint'))];

    /** Ten rows, and a project whose tool is this shell script. */
    async function withScript(script: string) {
      const url = await databaseFor(before);
      await fillItems(url, 10, "n, 'text'");
      const folder = createFolder();
      writeFileSync(join(folder, TOOL), `#!/bin/sh\n${script}`);
      chmodSync(join(folder, TOOL), 0o755);
      const account = await ownerOf(url);
      const project = projectOf(account, after, { PATH: folder + delimiter + process.env.PATH });
      return { ...project, url, account, folder, em: await connect(url, after) };
    }

    async function needsTool({ skip }: { skip: (when: boolean, why: string) => void }) {
      skip(!tool, `${TOOL} is not installed`);
      skip(await copiesOnline(server.url), 'this server copies tables online by itself');
    }

    test('loses no insert, update or delete, and leaves nothing behind', async ({ skip }) => {
      skip(!tool, `${TOOL} is not installed`);
      const rows = 20_000;
      const url = await databaseFor(before);
      await fillItems(url, rows, "0, 'é 🙂'");
      await queryMysql(url, 'CREATE TABLE expected LIKE item; INSERT expected SELECT * FROM item');
      const write = (name: string) => (turn: number) =>
        [
          `INSERT INTO ${name} VALUES (${rows + 1 + turn}, ${turn}, 'new')`,
          `UPDATE ${name} SET count = count + 1 WHERE id = ${(turn * 7919) % rows}`,
          `DELETE FROM ${name} WHERE id = ${(turn * 104_729) % rows}`,
        ][turn % 3] ?? '';
      const em = await connect(await ownerOf(url), after);
      const { sent } = await withTraffic(url, write('item'), () =>
        updateSchema(em, { online: true }),
      );

      const replay = Array.from({ length: sent }, (_, turn) => write('expected')(turn));
      await queryMysql(url, replay.join(';'));
      const contents = (name: string) => queryMysql(url, `SELECT * FROM ${name} ORDER BY id`);
      expect(sent).toBeGreaterThan(3);
      expect(JSON.stringify(await contents('item'))).toBe(
        JSON.stringify(await contents('expected')),
      );
      expect(summaries(await planSchema(em))).toEqual([]);
      expect(await tablesOf(em)).toEqual(['expected', 'item']);
      expect(await em.query('SHOW TRIGGERS')).toEqual([]);
    });

    test.for<[string, 'int' | 'bigint']>([
      ['a column', 'int'],
      ['the key', 'bigint'],
    ])(
      'keeps the keys from, to and within a table when %s is widened',
      async ([, key], context) => {
        await needsTool(context);
        const related = (type: 'int' | 'bigint', idType: 'int' | 'bigint') => [
          table('owner'),
          table('item', counted(type, { id: { type: idType, primary: true, generated: true } }), {
            relations: { owner: manyToOne('owner'), parent: manyToOne('item') },
          }),
          table('part', {}, { relations: { item: manyToOne('item', { onDelete: 'CASCADE' }) } }),
        ];
        const url = await databaseFor(related('int', 'int'));
        await queryMysql(
          url,
          `SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO'; INSERT INTO owner VALUES (1);
        INSERT INTO item VALUES (0, 1, 'a', 1, NULL), (2, 2, 'b', 1, 0), (90, 3, 'c', 1, NULL);
        DELETE FROM item WHERE id = 90; INSERT INTO part VALUES (1, 2)`,
        );
        const em = await connect(url, related('bigint', key));
        const { rows } = await snapshot(em);
        const warnings: string[] = [];
        await updateSchema(em, { online: true, onWarning: (text) => warnings.push(text) });
        expect(warnings).toHaveLength(key === 'bigint' ? 2 : 0);

        const fresh = await connect(await databaseFor(related('bigint', key)), []);
        expect(await snapshot(em)).toEqual({ rows, definitions: await definitionsOf(fresh) });
        expect(summaries(await planSchema(em))).toEqual([]);
        await em.query('DELETE FROM item WHERE id = 2');
        expect(await em.query('SELECT * FROM part')).toEqual([]);
        const { insertId } = await em.query("INSERT INTO item (count, label) VALUES (0, '')");
        expect(Number(insertId)).toBeGreaterThan(90);
      },
    );

    test('keeps the password off the command line of the tool', async (context) => {
      await needsTool(context);
      const { run, folder, account, em } = await withScript(
        `echo "$@" >> "$(dirname "$0")/arguments"; exec ${tool?.path} "$@"`,
      );
      const result = await run('schema:update', '--force', '--online');
      expect(result).toMatchObject({ code: 0 });
      const seen = readFileSync(join(folder, 'arguments'), 'utf8');
      expect(seen).toContain('--execute');
      expect(seen + result.stdout + result.stderr).not.toContain(new URL(account).password);
      expect(summaries(await planSchema(em))).toEqual([]);
    });

    test.for([
      [
        'cuts text',
        `"$@" "--alter=MODIFY label varchar(2)" --set-vars=sql_mode=NO_ENGINE_SUBSTITUTION`,
      ],
      ['copies nothing', '--version'],
    ])('does not trust a tool that %s and exits with 0', async ([, args], context) => {
      await needsTool(context);
      const { run, em } = await withScript(`${UNLESS_COPYING} || ${tool?.path} ${args}`);
      const original = await snapshot(em);
      const { code, stderr } = await run('schema:update', '--force', '--online');
      expect(stderr).toContain('It was not used, and item is unchanged');
      expect(code).toBe(1);
      expect(await snapshot(em)).toEqual(original);
      expect(await em.query('SHOW TRIGGERS')).toEqual([]);
    });

    test('the next run removes the copy and triggers of one that was killed', async (context) => {
      await needsTool(context);
      const { run, em } = await withScript(
        `${tool?.path} "$@"; ${UNLESS_COPYING} || kill -9 $PPID`,
      );
      expect((await run('schema:update', '--force', '--online')).code).toBeNull();
      expect(await em.query('SHOW TRIGGERS')).toHaveLength(3);
      expect((await planSchema(em, { complete: true })).steps).toHaveLength(1);
      await updateSchema(em);
      expect(await tablesOf(em)).toEqual(['item']);
      expect(await em.query('SHOW TRIGGERS')).toEqual([]);
    });

    test('refuses before the first change if the tool cannot sign in', async (context) => {
      await needsTool(context);
      const { run } = await withScript(`MYSQL_PWD=wrong exec ${tool?.path} "$@"`);
      expect(await run('schema:update', '--force', '--online')).toMatchObject({
        code: 3,
        stderr: expect.stringMatching(/cannot sign in.*Access denied/),
      });
    });

    test('gives up on a table that stays in use, and leaves it as it was', async (context) => {
      await needsTool(context);
      const url = await databaseFor(before);
      const em = await connect(url, after, { lock_timeout: 1 });
      const original = await snapshot(em);
      await holdTable(url, 'item');
      await expect(updateSchema(em, { online: true })).rejects.toMatchObject({
        code: 'SCHEMA_LOCK_TIMEOUT',
      });
      expect(await snapshot(em)).toEqual(original);
    });

    test('refuses before the first change if the tool is missing or unfit', async (context) => {
      await needsTool(context);
      const url = await databaseFor(before);
      const entities = [table('first'), ...after];
      const { run } = projectOf(url, entities, { PATH: createFolder() });
      expect(await run('schema:update', '--force', '--online')).toMatchObject({
        code: 3,
        stderr: expect.stringContaining('Install percona-toolkit'),
      });

      const privileges = 'SELECT, INSERT, CREATE, ALTER, DROP';
      const limited = await accountWith(privileges, url, server.adminUrl ?? server.url);
      await expect(
        updateSchema(await connect(limited, entities), { online: true }),
      ).rejects.toThrow(/may not create its triggers/);

      const em = await connect(url, entities);
      await em.query('CREATE TRIGGER own BEFORE INSERT ON item FOR EACH ROW SET NEW.count = 1');
      await expect(updateSchema(em, { online: true })).rejects.toThrow(/has triggers of its own/);
      expect(await tablesOf(em)).toEqual(['item']);
    });
  });
});

test.skipIf(!tool)('the tool uses TLS as the connection does', async () => {
  const tls = await createCertificates(createFolder());
  const server = await startMysql({ program: findMariadb(), tls });
  afterThisTest(() => server.dispose());
  await server.query("GRANT ALL ON *.* TO careful IDENTIFIED BY 'secret' REQUIRE SSL");
  for (const [n, query] of [
    '',
    `?sslca=${tls.ca}`,
    `?sslca=${tls.ca}&sslmode=verify-ca`,
  ].entries()) {
    const url = (await server.createDatabase(`app${n}`)).replace('root', 'careful:secret') + query;
    await createSchema(await connect(url, [table('item', counted('int'))]));
    const em = await connect(url, [table('item', counted('bigint'))]);
    await updateSchema(em, { online: true });
    expect(summaries(await planSchema(em))).toEqual([]);
  }
});
