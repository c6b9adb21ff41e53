import type { EntitySchema } from 'typeorm';
import { mysqlTable } from 'typeorm-bundle';
import { planSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { item, manyToOne, table, varchar, view } from './support/entities.js';
import { changeAndUndo, handWritten } from './support/hand-written.js';
import { server } from './support/server.js';

const indexed = (column: string, more = {}) => ({
  indices: [{ name: 'ix', columns: [column], ...more }],
});
const ddl = (parts: string, options = '') =>
  `CREATE TABLE item (id int PRIMARY KEY, ${parts}) ${options}`;

describe('what an entity does not state is kept, through a change and its rollback', () => {
  test('the prefix and comment of an index, beside another change', async () => {
    const columns = { bio: { type: 'text' }, extra: { type: 'int', nullable: true } } as const;
    const { plan, after } = await changeAndUndo(
      ddl("bio text NOT NULL, KEY ix (bio(20)) USING BTREE COMMENT 'c'"),
      [table('item', columns, indexed('bio'))],
    );
    expect(plan.steps.map(({ kind }) => kind)).toEqual(['add-column']);
    expect(after).toContain("KEY `ix` (`bio`(20)) USING BTREE COMMENT 'c'");
  });

  test('a prefix, when its column and index are renamed', async () => {
    const { after } = await changeAndUndo(
      ddl('bio text NOT NULL, KEY old (bio(20))'),
      [table('item', { about: { type: 'text' } }, indexed('about'))],
      { renames: { 'item.bio': 'about' } },
    );
    expect(after).toContain('KEY `ix` (`about`(20))');
  });

  test('a prefix, when its index becomes unique', async () => {
    const entities = item({ type: 'text' }, indexed('value', { unique: true }));
    const sql = ddl('value text NOT NULL, KEY ix (value(3)) USING BTREE');
    expect((await changeAndUndo(sql, entities)).after).toContain('`ix` (`value`(3)) USING BTREE');

    const em = await handWritten(
      `${sql}; INSERT INTO item VALUES (1, 'abcd'), (2, 'abce')`,
      entities,
    );
    expect((await planSchema(em)).steps).toContainEqual(
      expect.objectContaining({ risk: 'blocked', rows: 2 }),
    );
  });

  test('but not a prefix that the column has become too short for', async () => {
    const sql = ddl('value varchar(50) NOT NULL, KEY ix (value(20))');
    const { after } = await changeAndUndo(sql, item(varchar(10), indexed('value')));
    expect(after).toContain('KEY `ix` (`value`)');
  });

  test('zerofill, a named collation, table options and partitions', async () => {
    const columns = { code: varchar(9), value: { type: 'bigint', unsigned: true } } as const;
    const { after } = await changeAndUndo(
      ddl(
        'code varchar(5) COLLATE latin1_bin NOT NULL, value int(5) zerofill NOT NULL',
        'COLLATE latin1_bin ROW_FORMAT=COMPACT PARTITION BY HASH (id) PARTITIONS 2',
      ),
      [table('item', columns)],
    );
    expect(after).toMatch(/bigint\(5\) unsigned zerofill.*ROW_FORMAT=COMPACT.*PARTITIONS 2/s);
  });

  test('all of a table that is dropped', async () => {
    const sql = ddl(
      "value text, KEY ix (value(9)) USING BTREE COMMENT 'it''s'",
      "COLLATE latin1_bin STATS_PERSISTENT=0 COMMENT 'ROW_FORMAT=FIXED' PARTITION BY KEY (id)",
    );
    await changeAndUndo(sql, [table('other')], { complete: true });
  });

  test('RESTRICT on a foreign key that steps aside', async () => {
    const owner = manyToOne('item', { joinColumn: { foreignKeyConstraintName: 'fk' } });
    const key = 'CONSTRAINT fk FOREIGN KEY (ownerId) REFERENCES item (id) ON DELETE RESTRICT';
    const id = { type: 'bigint', primary: true } as const;
    const { after } = await changeAndUndo(ddl(`ownerId int, ${key}`), [
      table('item', { id }, { relations: { owner } }),
    ]);
    expect(after).not.toContain('NO ACTION');
    expect(after.includes('ON DELETE RESTRICT')).toBe(server.isMysql8);
  });

  test.skipIf(server.isMysql57)('emoji in expressions that are dropped', async () => {
    const em = await handWritten(
      `${ddl("loud varchar(9) AS (CONCAT(id, '📣')), CONSTRAINT c CHECK (loud <> '🙂?')")};
      CREATE VIEW ids AS SELECT id, '👍' AS sign FROM item`,
      [table('item'), view('ids', 'SELECT id FROM item')],
    );
    const { steps } = await planSchema(em);
    expect(steps.flatMap(({ down }) => down).join()).toMatch(/'👍'.*'🙂\?'.*'📣'/s);
  });

  test('how a view runs', async () => {
    const { after } = await changeAndUndo(
      `${ddl('value int NOT NULL')};
      CREATE ALGORITHM=TEMPTABLE SQL SECURITY INVOKER VIEW ids AS SELECT id FROM item`,
      [...item({ type: 'int' }), view('ids', 'SELECT id FROM item WHERE value > 0')],
    );
    expect(after).toMatch(/ALGORITHM=TEMPTABLE .* SQL SECURITY INVOKER/);
  });

  test.runIf(server.isMysql8)(
    'invisible, ngram and functional indexes that are dropped',
    async () => {
      const keys = `KEY a (value DESC) INVISIBLE, FULLTEXT b (value) WITH PARSER ngram,
      UNIQUE c ((concat(value, 'é''s')))`;
      await changeAndUndo(ddl(`value varchar(9) NOT NULL, ${keys}`), item(varchar(9)));
    },
  );

  test.runIf(server.isMysql8)('NOT ENFORCED and INVISIBLE, under a widening', async () => {
    const checks = [{ name: 'small', expression: 'value < 9' }];
    const { after } = await changeAndUndo(
      `${ddl('value int NOT NULL INVISIBLE, CONSTRAINT small CHECK (value < 9) NOT ENFORCED')};
      INSERT INTO item (id, value) VALUES (1, 10)`,
      item({ type: 'bigint' }, { checks }),
    );
    expect(after).toMatch(/bigint NOT NULL \S+ INVISIBLE.*NOT ENFORCED/s);
  });

  test.skipIf(server.isMysql57)('INVISIBLE beside ON UPDATE', async () => {
    const { after } = await changeAndUndo(
      ddl('value datetime INVISIBLE ON UPDATE CURRENT_TIMESTAMP'),
      item({ type: 'datetime', nullable: true, onUpdate: 'CURRENT_TIMESTAMP', comment: 'new' }),
    );
    expect(after).toContain('INVISIBLE');
  });

  test.runIf(server.isMariaDb)('the check of a column that is renamed and widened', async () => {
    const { after } = await changeAndUndo(
      ddl('n int NOT NULL CHECK (n > 0), doc longtext NOT NULL CHECK (json_valid(doc))'),
      [table('item', { value: { type: 'bigint' }, doc: { type: 'json' } })],
      { renames: { 'item.n': 'value' } },
    );
    expect(after).toContain('`value` bigint(20) NOT NULL CHECK (`value` > 0)');
  });
});

describe('what an entity starts to state is applied, and can be rolled back', () => {
  const plain = ddl('value varchar(20) NOT NULL, KEY ix (value)', 'COLLATE utf8mb4_general_ci');
  const stating = (options: Parameters<typeof mysqlTable>[1]): EntitySchema[] => [
    mysqlTable(table('item', { value: varchar(20) }, indexed('value')), options),
  ];

  test('table options', async () => {
    const options = { rowFormat: 'COMPACT', options: { stats_persistent: 1 } } as const;
    const { after } = await changeAndUndo(plain, stating(options));
    expect(after).toContain('STATS_PERSISTENT=1 ROW_FORMAT=COMPACT');
  });

  test('a default collation, which only new columns get', async () => {
    const columns = { value: varchar(30), code: varchar(3, { nullable: true }) };
    const entity = mysqlTable(table('item', columns, indexed('value')), { charset: 'latin1' });
    const em = await handWritten(plain, [entity]);
    for (const { up } of (await planSchema(em)).steps) for (const sql of up) await em.query(sql);
    const found = await em.query('SHOW FULL COLUMNS FROM item');
    const collations = found.map((column: any) => column.Collation);
    expect(collations).toEqual([null, 'utf8mb4_general_ci', 'latin1_swedish_ci']);
    expect((await planSchema(em)).steps).toEqual([]);
  });

  test.skipIf(server.isMysql57)('an index is hidden without being rebuilt', async () => {
    const { plan } = await changeAndUndo(
      plain,
      stating({ indexes: [{ name: 'ix', invisible: true }] }),
    );
    expect(plan.steps).toMatchObject([{ kind: 'change-index', name: 'ix' }]);
  });

  test.skipIf(server.isMariaDb)('a fulltext parser', async () => {
    const { after } = await changeAndUndo(
      ddl('value text NOT NULL, FULLTEXT ix (value)'),
      item({ type: 'text' }, indexed('value', { fulltext: true, parser: 'ngram' })),
    );
    expect(after).toContain('WITH PARSER `ngram`');
  });

  test.skipIf(server.isMysql57)('an SRID, under a spatial index', async () => {
    const entities = item({ type: 'point', srid: 4326 }, indexed('value', { spatial: true }));
    const sql = ddl('value point NOT NULL, SPATIAL ix (value)');
    const { plan, after } = await changeAndUndo(sql, entities);
    expect(plan.warnings).toEqual([expect.stringMatching(/SRID 4326. TypeORM itself/)]);
    if (server.isMariaDb) return;

    expect(after).toContain('SRID 4326');
    const em = await handWritten(`${sql}; INSERT INTO item VALUES (1, POINT(1, 2))`, entities);
    const { steps } = await planSchema(em);
    expect(steps).toContainEqual(expect.objectContaining({ risk: 'blocked', keys: ['id 1'] }));
  });

  test.runIf(server.isMysql8)('a unique expression is blocked by its duplicates', async () => {
    const index = { name: 'one', parts: [{ expression: 'LEFT(value, 1)' }], unique: true };
    const rows = "INSERT INTO item VALUES (1, 'ab'), (2, 'ac'), (3, 'b')";
    const em = await handWritten(`${plain}; ${rows}`, stating({ indexes: [index] }));
    expect((await planSchema(em)).steps).toMatchObject([
      { risk: 'blocked', keys: ['id 1', 'id 2'] },
    ]);
  });

  test.skipIf(server.isMysql8)('what the server lacks is left out, with a warning', async () => {
    const index = { name: 'one', parts: [{ expression: 'LEFT(value, 1)' }] };
    const plan = await planSchema(await handWritten(plain, stating({ indexes: [index] })));
    expect(plan).toMatchObject({ steps: [], warnings: [expect.stringContaining('expressions')] });
  });
});
