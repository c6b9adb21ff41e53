import { DefaultNamingStrategy } from 'typeorm';
import { createSchema } from 'typeorm-bundle/schema';
import { beforeAll, describe, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { createDatabase, queryMysql } from '../support/database.js';
import {
  databaseWith,
  expectNothingToDo,
  expectRoundTrip,
  openStock,
  pull,
  type Pulled,
} from './support/pulled.js';
import { ODD_NAMES, SHOP, TYPES } from './support/schemas.js';

describe('entities pulled from a shop', () => {
  const defer = afterThisSuite();
  let shop: Pulled;
  beforeAll(async () => {
    shop = await pull(await databaseWith(SHOP, 'mysql', defer), { defer });
  });

  it('describe it exactly', async () => {
    await expectRoundTrip(shop);
    expect(shop.warnings).toEqual([]);
  });

  it('have a file each, named in the singular, except for a pure junction table', () => {
    const stems = shop.paths.map((path) => path.replace(/^entities\/|\.ts$/g, ''));
    expect(stems.sort().join(' ')).toBe(
      'admin admin-email badge category note order order-line profile refund subscription user',
    );
  });

  it('have both sides of each relation, named for its role', () => {
    expect(shop.relationsOf('User')).toEqual([
      'badge: one-to-one',
      'noteList: one-to-many',
      'buyerOrders: one-to-many',
      'approvedByOrders: one-to-many',
      'profile: one-to-one',
      'subscriptions: one-to-many',
    ]);
    expect(shop.relationsOf('Order')).toEqual([
      'buyer: many-to-one',
      'approvedBy: many-to-one',
      'orderLines: one-to-many',
      'categories: many-to-many',
    ]);
    expect(shop.relationsOf('Category')).toEqual([
      'parent: many-to-one',
      'children: one-to-many',
      'subscriptions: one-to-many',
      'orders: many-to-many',
    ]);
    expect(shop.relationsOf('Badge')).toEqual(['holder: one-to-one']);
    expect(shop.relationsOf('Refund')).toEqual(['orderLine: many-to-one']);
  });

  it('state names only where they differ, and no default', () => {
    const text = shop.textOf('user');
    expect(text).toContain("@Entity('users', { comment: 'People' })");
    expect(text).toContain('@PrimaryGeneratedColumn()\n  id!: number;');
    expect(text).toContain(
      "@Column({ type: 'varchar', comment: 'For signing in' })\n  email!: string;",
    );
    expect(text).toContain("role!: 'admin' | 'guest';");
    expect(text).not.toContain('typeorm-bundle');
  });

  it('save and load through their relations in stock TypeORM', async () => {
    const { manager } = await openStock(shop);
    const buyer = await manager.save('User', { email: 'a@example.com', role: 'admin' });
    const category = await manager.save('Category', { parent: null });
    const order = await manager.save('Order', { buyer, categories: [category] });
    const orderLine = await manager.save('OrderLine', { order, lineNo: 7 });
    await manager.save('Refund', { id: 1, orderLine: { orderId: 1, lineNo: orderLine.lineNo } });
    await manager.save('Badge', { id: 1, holder: buyer });

    const buyerOrders = { categories: true, orderLines: { refunds: true } };
    expect(await manager.find('User', { relations: { badge: true, buyerOrders } })).toMatchObject([
      {
        badge: { id: 1 },
        buyerOrders: [{ categories: [{ id: 1 }], orderLines: [{ refunds: [{ lineNo: 7 }] }] }],
      },
    ]);
    expect(await manager.find('AdminEmail')).toEqual([{ email: 'a@example.com' }]);
  });

  it("follow the project's naming strategy", async () => {
    class SnakeCase extends DefaultNamingStrategy {
      override columnName(property: string, given: string | undefined): string {
        return given ?? property.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
      }
      override joinColumnName(relation: string, referenced: string): string {
        return this.columnName(`${relation}_${referenced}`, undefined);
      }
    }
    const configuration = { orm_default: { naming_strategy: new SnakeCase() } };
    const snake = await pull(shop.url, { config: { doctrine: { configuration } } });
    expect(shop.textOf('order')).toContain("'buyer_id'");
    expect(snake.textOf('order')).not.toContain("name: 'buyer_id'");
    await expectNothingToDo(snake.em);
  });

  it('keep the keys to tables that were not chosen', async () => {
    const some = await pull(shop.url, { tables: ['order_l*', 'refund?'] });
    expect(some.paths).toEqual(['entities/order-line.ts', 'entities/refund.ts']);
    expect(some.warnings).toEqual([expect.stringContaining('points to "orders"')]);
    await expectNothingToDo(some.em, { complete: false });
  });

  it('are refused for a pattern that matches nothing, or a mistaken option', async () => {
    await expect(pull(shop.url, { tables: ['user'] })).rejects.toThrow('Did you mean "users"?');
    await expect(pull(shop.url, { tables: 'users' as never })).rejects.toThrow('a list of names');
  });
});

it('gives properties the types that the driver returns', async () => {
  const pulled = await pull(await databaseWith(TYPES));
  const typeOf = (value: unknown): string => {
    if (Array.isArray(value)) return "('read' | 'write')[]";
    return typeof value === 'object' && value ? value.constructor.name : typeof value;
  };
  for (const [name, stem] of Object.entries({ Sample: 'sample', PlainSample: 'plain-sample' })) {
    const [row] = await pulled.em.find<object>(pulled.classOf(name));
    const declared = [...pulled.textOf(stem).matchAll(/(\w+)!: (.*?)(?: \| null)?;/g)];
    const actual = Object.entries(row ?? {}).map(([key, value]) => [key, typeOf(value)]);
    expect(declared.map(([, key, type]) => [key, type])).toEqual(actual);
  }
});

it('takes tinyint(1) for a boolean only where that loses no value', async () => {
  const url = await databaseWith(`
    CREATE TABLE grades (id tinyint(1) PRIMARY KEY, passed tinyint(1));
    CREATE TABLE posts (
      id int PRIMARY KEY, pinned tinyint(1), state tinyint(1), grade_id tinyint(1),
      FOREIGN KEY (grade_id) REFERENCES grades (id));
    INSERT INTO grades VALUES (1, 0);
    INSERT INTO posts VALUES (1, 1, -2, 1), (2, NULL, 1, NULL)`);
  const pulled = await pull(url);
  expect(await pulled.em.findOneBy('Post', { id: 1 })).toMatchObject({
    pinned: true,
    state: -2,
    gradeId: 1,
  });
  expect(await pulled.em.find('Grade')).toEqual([{ id: 1, passed: false }]);
  await expectRoundTrip(pulled);
});

it('finds the words in names that run them together', async () => {
  const url = await databaseWith(`
    CREATE TABLE android (id int PRIMARY KEY);
    CREATE TABLE hostgroups (HostGroupId int PRIMARY KEY);
    CREATE TABLE hosts (
      hostid int PRIMARY KEY, templateid int, proxy_hostid int, android int, hybrid_id int,
      FOREIGN KEY (templateid) REFERENCES hosts (hostid),
      FOREIGN KEY (proxy_hostid) REFERENCES hosts (hostid),
      FOREIGN KEY (android) REFERENCES android (id),
      FOREIGN KEY (hybrid_id) REFERENCES android (id))`);
  const { paths, relationsOf } = await pull(url);
  expect(paths).toContain('entities/host-group.ts');
  const names = relationsOf('Host').map((each) => each.split(':')[0]);
  expect(names.join(' ')).toBe('template proxyHost android hybrid templateHosts proxyHostHosts');
});

it('keeps the character set of a database that is not utf8mb4', async () => {
  const url = await databaseWith(`
    CREATE TABLE names (name varchar(9) PRIMARY KEY) CHARSET latin1`);
  await queryMysql(url, 'ALTER DATABASE CHARACTER SET latin1');
  await expectRoundTrip(await pull(url));
});

it('makes identifiers and safe paths of odd names, and keeps text as text', async () => {
  const pulled = await pull(await databaseWith(ODD_NAMES));
  await expectRoundTrip(pulled);
  const stems = pulled.paths.map((path) => path.replace(/^entities\/|\.ts$/g, ''));
  expect(stems.sort().join(' ')).toBe('class date-record note notes table2fa-code up 商品');

  const Code = pulled.classOf('Table2faCode');
  const values = { id: 1, constructorValue: 2, proto: 3, _1stTry: 4, userName: 5, userName2: 6 };
  await pulled.em.save(Code, { ...values, column: 7 });
  expect(await pulled.em.findOneBy(Code, { id: 1 })).toMatchObject(values);
  const sql = 'SELECT userName, user_name, `%` FROM `2fa codes`';
  expect(await queryMysql(pulled.url, sql)).toEqual([{ userName: 5, user_name: 6, '%': 7 }]);
});

it('loads tables that require each other', async () => {
  const url = await databaseWith(`
    CREATE TABLE store (id int PRIMARY KEY, manager_id int NOT NULL);
    CREATE TABLE staff (
      id int PRIMARY KEY, store_id int NOT NULL, FOREIGN KEY (store_id) REFERENCES store (id));
    ALTER TABLE store ADD FOREIGN KEY (manager_id) REFERENCES staff (id)`);
  await expectRoundTrip(await pull(url));
});

it('keeps the emoji, character sets and column names of views', async () => {
  const url = await databaseWith(`
    CREATE TABLE t (id int PRIMARY KEY, kind enum('a') DEFAULT 'a') CHARSET binary;
    CREATE VIEW greetings AS SELECT '😀' AS face, _latin1'a' COLLATE latin1_bin AS letter;
    CREATE TABLE \`it's\` (id int PRIMARY KEY);
    CREATE VIEW quoted AS SELECT id FROM \`it's\`;
    CREATE VIEW positives AS SELECT id FROM t WHERE id > 0 WITH CHECK OPTION;
    CREATE VIEW sums (total) AS SELECT 1 + 2`);
  const pulled = await pull(url);
  await expectRoundTrip(pulled, ['sums']);
  const em = await pulled.open(await createDatabase());
  await createSchema(em);
  expect(await em.find('Sum')).toMatchObject([{ total: expect.toBeOneOf([3, '3']) }]);
});
