import {
  Check,
  Column,
  Entity,
  Index,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { MysqlColumn, MysqlTable, mysqlTable, mysqlView } from 'typeorm-bundle';
import { planSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { table, varchar, view, type Columns } from './support/entities.js';
import { expectExact, handWritten } from './support/hand-written.js';
import { server } from './support/server.js';

describe('entities say all that hand-written SQL does', () => {
  test('about columns, keys and table options', async () => {
    @MysqlTable({ collation: 'utf8mb4_unicode_ci', options: { STATS_PERSISTENT: 1 } })
    abstract class Base {}

    @Entity('post', { comment: "it's" })
    @Index('by_title', ['title'])
    @Index('search', ['body'], { fulltext: true })
    @MysqlTable({
      rowFormat: 'COMPACT',
      primaryKey: { parts: ['id', { column: 'site', length: 10 }], using: 'BTREE', comment: 'k' },
      indexes: [
        { name: 'by_title', parts: [{ column: 'title', length: 191 }], comment: 'a, `b`\n)' },
        { name: 'a_body', parts: [{ column: 'body', length: 20 }, 'id'], using: 'BTREE' },
      ],
      indexOrder: ['by_title', 'a_body'],
    })
    class Post extends Base {
      @PrimaryColumn({ length: 40, charset: 'ascii' }) site!: string;
      @MysqlColumn({ displayWidth: 5, zerofill: true }) @PrimaryColumn() id!: number;
      @MysqlColumn({ displayWidth: 1 }) @Column({ default: false }) draft!: boolean;
      @MysqlColumn({ displayWidth: 4 }) @Column() views!: number;
      @Column({ collation: 'utf8mb4_unicode_ci' }) title!: string;
      @Column('text') body!: string;
    }

    await expectExact(
      `CREATE TABLE post (
        site varchar(40) CHARACTER SET ascii NOT NULL,
        id int(5) zerofill NOT NULL,
        draft bool NOT NULL DEFAULT 0,
        views int(4) NOT NULL,
        title varchar(255) COLLATE utf8mb4_unicode_ci NOT NULL,
        body text NOT NULL,
        PRIMARY KEY (id, site(10)) USING BTREE COMMENT 'k',
        KEY by_title (title(191)) COMMENT 'a, \`b\`\n)',
        KEY a_body (body(20), id) USING BTREE,
        FULLTEXT search (body)
      ) COLLATE utf8mb4_unicode_ci ROW_FORMAT=COMPACT STATS_PERSISTENT=1 COMMENT "it's"`,
      [Post],
    );
  });

  test('about junction tables, one-to-ones and the order of keys', async () => {
    @Entity('shelf')
    @MysqlTable({ primaryKey: { parts: ['shop', 'no'] } })
    class Shelf {
      @PrimaryColumn() no!: number;
      @PrimaryColumn() shop!: number;
    }

    @Entity('tag')
    class Tag {
      @PrimaryColumn({ length: 9 }) code!: string;
    }

    @Entity('item')
    @Index('one_icon', ['icon'], { unique: true })
    @MysqlTable({ automaticIndexes: false, columnOrder: ['id', 'shop', 'no', 'icon'] })
    class Item {
      @PrimaryGeneratedColumn() id!: number;
      @Column() price!: number;

      @MysqlColumn({ type: 'char(9)' })
      @OneToOne(() => Tag, { onDelete: 'RESTRICT', onUpdate: 'CASCADE' })
      @JoinColumn({ name: 'icon', foreignKeyConstraintName: 'has_icon' })
      icon!: Tag;

      @ManyToOne(() => Shelf, { onDelete: 'NO ACTION', onUpdate: 'RESTRICT' })
      @JoinColumn([
        { name: 'shop', referencedColumnName: 'shop', foreignKeyConstraintName: 'stands_on' },
        { name: 'no', referencedColumnName: 'no' },
      ])
      shelf!: Shelf;

      @MysqlTable({
        automaticIndexes: false,
        comment: 'links',
        indexes: [{ name: 'by_tag', parts: ['tag'] }],
      })
      @ManyToMany(() => Tag)
      @JoinTable({
        name: 'item_tag',
        joinColumn: { name: 'item', foreignKeyConstraintName: 'of_item' },
        inverseJoinColumn: { name: 'tag', foreignKeyConstraintName: 'of_tag' },
      })
      tags!: Tag[];
    }

    const cascade = 'ON DELETE CASCADE ON UPDATE CASCADE';
    await expectExact(
      `CREATE TABLE shelf (no int, shop int, PRIMARY KEY (shop, no));
      CREATE TABLE tag (code varchar(9) PRIMARY KEY);
      CREATE TABLE item (
        id int AUTO_INCREMENT PRIMARY KEY, shop int, no int, icon char(9), price int NOT NULL,
        UNIQUE one_icon (icon),
        CONSTRAINT has_icon FOREIGN KEY (icon) REFERENCES tag (code)
          ON DELETE RESTRICT ON UPDATE CASCADE,
        CONSTRAINT stands_on FOREIGN KEY (shop, no) REFERENCES shelf (shop, no)
          ON DELETE NO ACTION ON UPDATE RESTRICT
      );
      CREATE TABLE item_tag (
        item int, tag varchar(9), PRIMARY KEY (item, tag), KEY by_tag (tag),
        CONSTRAINT of_item FOREIGN KEY (item) REFERENCES item (id) ${cascade},
        CONSTRAINT of_tag FOREIGN KEY (tag) REFERENCES tag (code) ${cascade}
      ) COMMENT 'links'`,
      [Shelf, Tag, Item],
    );
  });

  test('about partitions, views and a foreign key without a relation', async () => {
    const action = { onDelete: 'CASCADE', onUpdate: 'CASCADE' } as const;
    const parent = { referencedTable: 'node', referencedColumns: ['id'] };
    const query = 'select `node`.`id` AS `id` from `node` WITH CASCADED CHECK OPTION';
    await expectExact(
      `CREATE TABLE log (id int PRIMARY KEY) CHARSET latin1 PARTITION BY HASH (id) PARTITIONS 2;
      CREATE TABLE node (id int PRIMARY KEY, up int NOT NULL,
        CONSTRAINT up FOREIGN KEY (up) REFERENCES node (id) ON DELETE CASCADE ON UPDATE CASCADE);
      CREATE ALGORITHM=MERGE SQL SECURITY INVOKER VIEW ids AS
        SELECT id FROM node WITH CHECK OPTION`,
      [
        mysqlTable(table('log'), { charset: 'latin1', partitionBy: 'HASH (id) PARTITIONS 2' }),
        mysqlTable(table('node', { up: { type: 'int' } }), {
          foreignKeys: [{ name: 'up', columns: ['up'], ...parent, ...action }],
        }),
        mysqlView(view('ids', query), { algorithm: 'MERGE', security: 'INVOKER' }),
      ],
    );
  });

  test('about a table of bytes', async () => {
    const columns = {
      kind: { type: 'enum', enum: ['page', 'file'], default: 'page' },
      stamp: { type: 'binary', length: 4, default: '19' },
      mark: { type: 'varbinary', length: 4, default: Buffer.from([255, 0, 65]) },
    } satisfies Columns;
    await expectExact(
      `CREATE TABLE page (
        id int PRIMARY KEY, kind enum('page', 'file') NOT NULL DEFAULT 'page',
        stamp binary(4) NOT NULL DEFAULT '19', mark varbinary(4) NOT NULL DEFAULT X'ff0041'
      ) CHARSET binary ROW_FORMAT=COMPACT`,
      [
        mysqlTable(table('page', columns), {
          charset: 'binary',
          options: { ROW_FORMAT: 'COMPACT' },
        }),
      ],
    );
  });

  test.skipIf(server.isMysql57)('about a default that was written as an expression', async () => {
    const stamped = (sql: string) => [
      table('item', { at: { type: 'datetime', default: () => sql } }),
    ];
    const ddl = 'CREATE TABLE item (id int PRIMARY KEY, at datetime NOT NULL DEFAULT (now()))';
    await expectExact(ddl, stamped('(now())'));
    const { steps } = await planSchema(await handWritten(ddl, stamped('CURRENT_TIMESTAMP')));
    expect(steps).toEqual([]);
  });

  test.skipIf(server.requiresPrimaryKeys)('about a table with only a unique key', async () => {
    const entity = mysqlTable(table('link'), {
      primaryKey: false,
      indexes: [{ name: 'one', parts: ['id'], unique: true }],
    });
    await expectExact('CREATE TABLE link (id int NOT NULL, UNIQUE one (id))', [entity]);
  });

  test.runIf(server.isMysql8)('about what only MySQL 8 has', async () => {
    @Entity('place')
    @Check('cheap', 'price < 9')
    @Index('words', ['name'], { fulltext: true, parser: 'ngram' })
    @Index('near', ['spot'], { spatial: true })
    @MysqlTable({
      options: { MAX_ROWS: 10 },
      indexes: [
        { name: 'one_name', parts: [{ expression: 'LOWER(name)' }], unique: true },
        { name: 'latest', parts: [{ column: 'id', descending: true }], invisible: true },
        { name: 'tags', parts: [{ expression: "CAST(doc->'$.tags' AS UNSIGNED ARRAY)" }] },
      ],
      checks: [{ name: 'cheap', enforced: false }],
    })
    class Place {
      @PrimaryColumn() id!: number;
      @Column({ length: 20 }) name!: string;
      @MysqlColumn({ invisible: true, attributes: 'COLUMN_FORMAT FIXED' }) @Column() price!: number;
      @Column({ type: 'point', srid: 4326 }) spot!: string;
      @Column('json') doc!: object;
    }

    await expectExact(
      `CREATE TABLE place (
        id int PRIMARY KEY, name varchar(20) NOT NULL,
        price int NOT NULL INVISIBLE COLUMN_FORMAT FIXED,
        spot point NOT NULL SRID 4326, doc json NOT NULL,
        FULLTEXT words (name) WITH PARSER ngram, SPATIAL near (spot),
        UNIQUE one_name ((lower(name))), KEY latest (id DESC) INVISIBLE,
        KEY tags ((CAST(doc->'$.tags' AS UNSIGNED ARRAY))),
        CONSTRAINT cheap CHECK (price < 9) NOT ENFORCED
      ) MAX_ROWS=10`,
      [Place],
    );
  });

  test.runIf(server.isMariaDb)('about what only MariaDB has', async () => {
    const columns = {
      note: { type: 'text' },
      code: varchar(9),
      spot: { type: 'point', srid: 4326 },
    } as const;
    const entity = mysqlTable(table('item', columns), {
      systemVersioning: true,
      options: { PAGE_COMPRESSED: 1 },
      columns: {
        code: { compressed: true, invisible: false, check: "code <> ''" },
        spot: { attributes: 'WITHOUT SYSTEM VERSIONING' },
      },
      indexes: [
        { name: 'one_note', parts: ['note'], unique: true },
        { name: 'latest', parts: [{ column: 'id', descending: true }], invisible: true },
      ],
    });
    await expectExact(
      `CREATE TABLE item (
        id int PRIMARY KEY, note text NOT NULL,
        code varchar(9) COMPRESSED NOT NULL CHECK (code <> ''),
        spot point REF_SYSTEM_ID=4326 NOT NULL WITHOUT SYSTEM VERSIONING,
        UNIQUE one_note (note), KEY latest (id DESC) IGNORED
      ) PAGE_COMPRESSED=1 WITH SYSTEM VERSIONING`,
      [entity],
    );
  });
});
