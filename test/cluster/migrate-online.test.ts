import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { migration, nameOf, send, setUp } from '../migrations/support.js';
import { fillItems, withTraffic } from '../schema/support/busy-table.js';
import { afterThisTest } from '../support/cleanup.js';
import { queryMysql } from '../support/database.js';
import { findProgram } from '../support/servers/host.js';
import { provideMysql } from '../support/servers/index.js';
import { onDatabase } from '../support/servers/query.js';

const ROWS = 20_000;

test.skipIf(!findProgram(['pt-online-schema-change']))(
  'migrate --online hands a widening to the tool, and loses no write',
  async () => {
    const server = await provideMysql(process.env);
    afterThisTest(() => server.dispose());
    const name = `bundle_test_${randomBytes(6).toString('hex')}`;
    await queryMysql(server.url, `CREATE DATABASE ${name}`);
    afterThisTest(() => queryMysql(server.url, `DROP DATABASE ${name}`));
    const url = onDatabase(server.url, name);
    const up = send(
      'ALTER TABLE item MODIFY hits BIGINT NOT NULL',
      'ALTER TABLE item ADD more INT',
    );
    const { project, em, column, tables, history } = await setUp([migration(1, up)], { url });
    await em.query('CREATE TABLE item (id INT PRIMARY KEY, hits INT NOT NULL)');
    await fillItems(url, ROWS, '0');

    const { sent } = await withTraffic(
      url,
      (turn) => `UPDATE item SET hits = hits + 1 WHERE id = ${1 + ((turn * 7919) % ROWS)}`,
      async () => {
        const { code, stderr } = await project.run('migrate', '--online');
        expect(code, stderr).toBe(0);
      },
    );
    expect((await column('SELECT SUM(hits) FROM item')).map(Number)).toEqual([sent]);
    expect((await em.query('SHOW COLUMNS FROM item'))[1].Type).toMatch(/^bigint/);
    expect([await tables(), await history()]).toEqual([['item'], [nameOf(1)]]);
    expect(await column('SHOW TRIGGERS')).toEqual([]);
  },
);
