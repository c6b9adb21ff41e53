import type { EntityManager } from 'typeorm';
import { observeQueries } from 'typeorm-bundle';
import type { FormDefinition, OpenOptions } from 'typeorm-bundle/forms';
import { beforeAll, beforeEach } from 'vitest';
import { afterThisSuite } from '../../support/cleanup.js';
import type { TestPlatform } from '../../support/database.js';
import { openManager } from '../../support/manager.js';
import { pageOf } from './page.js';
import { Category, Invoice, Line, Product, SHOP, Tag } from './shop.js';

type Edits = Parameters<ReturnType<typeof pageOf>['body']>[0];

/** One database for the suite, emptied and filled again before each test. */
export function useDatabase(
  platform: TestPlatform,
  entities: unknown[],
  seed?: (em: EntityManager) => Promise<unknown>,
  config?: object,
) {
  const defer = afterThisSuite();
  const db = {} as { em: EntityManager; url: string };
  beforeAll(
    async () => void Object.assign(db, await openManager({ platform, entities, defer, config })),
  );
  beforeEach(async () => {
    await emptyTables(db.em, platform);
    await seed?.(db.em);
  });
  return db;
}

async function emptyTables(em: EntityManager, platform: TestPlatform) {
  const tables = [
    ...new Set(
      em.dataSource.entityMetadatas.map(({ tableName }) => em.dataSource.driver.escape(tableName)),
    ),
  ];
  if (platform === 'postgres') {
    await em.query(`TRUNCATE ${tables.join(', ')} RESTART IDENTITY CASCADE`);
    return;
  }
  await em.transaction(async () => {
    await em.query(
      platform === 'mysql' ? 'SET foreign_key_checks = 0' : 'PRAGMA defer_foreign_keys = ON',
    );
    for (const table of tables) await em.query(`DELETE FROM ${table}`);
    if (platform === 'mysql') await em.query('SET foreign_key_checks = 1');
  });
}

/**
 * Inserts rows with the ids 1, 2, 3… PostgreSQL's sequences were restarted, and TypeORM leaves the
 * ids to them there.
 */
export function insertNumbered(em: EntityManager, entity: any, rows: object[]) {
  return em.insert(
    entity,
    rows.map((row, index) => ({ id: index + 1, ...row })),
  );
}

export function useShop(platform: TestPlatform, config?: object) {
  return useDatabase(platform, SHOP, seedShop, config);
}

/**
 * Product 1 is in category 1 and has tags 1 and 2. Invoice 1 has lines 1 and 2, and invoice 2 has
 * line 3.
 */
export function seedShop(em: EntityManager) {
  return em.transaction(async () => {
    await insertNumbered(em, Category, [
      { name: 'Tools', section: 'Work' },
      { name: 'Toys', section: null },
      { name: 'Foreign', tenant: 2, section: 'Work' },
    ]);
    await insertNumbered(
      em,
      Tag,
      ['red', 'green', 'blue', 'black'].map((name) => ({ name })),
    );
    await insertNumbered(em, Product, [
      { name: 'Hammer', price: '12.50', categoryId: 1, secret: 'hush' },
      { name: 'Ball', categoryId: 2 },
      { name: 'Rope' },
    ]);
    await em.createQueryBuilder().relation(Product, 'tags').of(1).add([1, 2]);
    await insertNumbered(em, Invoice, [{ title: 'First' }, { title: 'Second' }]);
    await insertNumbered(
      em,
      Line,
      [
        [1, 1, 1],
        [1, 2, 2],
        [2, 1, 3],
      ].map(([invoice, product, quantity]) => ({
        invoice: { id: invoice },
        product: { id: product },
        quantity,
      })),
    );
  });
}

export async function watch<T>(em: EntityManager, work: () => Promise<T>) {
  const statements: string[] = [];
  const result = await observeQueries(em, ({ sql }) => statements.push(sql), work);
  return {
    result,
    statements,
    writes: statements.filter((sql) => /^(INSERT|UPDATE|DELETE)/.test(sql)),
  };
}

export async function open(
  definition: FormDefinition<any>,
  em: EntityManager,
  id?: unknown,
  options?: OpenOptions,
) {
  return id === undefined
    ? definition.create(em, options)
    : (await definition.load(em, id, options))!;
}

export async function show(
  definition: FormDefinition<any>,
  em: EntityManager,
  id?: unknown,
  options?: OpenOptions,
) {
  return pageOf(await (await open(definition, em, id, options)).render());
}

/** A second request, which opens the form afresh. */
export async function post(
  definition: FormDefinition<any>,
  em: EntityManager,
  id: unknown,
  body: unknown,
  options?: OpenOptions,
) {
  const form = await open(definition, em, id, options);
  const { result, writes } = await watch(em, () => form.submit(body));
  const codes = Object.fromEntries(
    Object.entries(result.ok ? {} : result.messages).map(([name, list]) => [
      name,
      list.map(({ code }) => code).join(),
    ]),
  );
  return { form, result, entity: form.entity, codes, writes };
}

/** Renders the form, edits it as a browser would, and submits it. */
export async function edit(
  definition: FormDefinition<any>,
  em: EntityManager,
  id: unknown,
  edits: Edits = {},
  options?: OpenOptions,
) {
  return post(definition, em, id, (await show(definition, em, id, options)).body(edits), options);
}

export async function tagsOf(em: EntityManager, product: number): Promise<number[]> {
  const rows = await em.createQueryBuilder().select('*').from('product_tag', 'link').getRawMany();
  return rows
    .filter((row) => row.productId === product)
    .map((row) => row.tagId)
    .sort((a, b) => a - b);
}

export async function linesOf(em: EntityManager, invoice: number): Promise<number[][]> {
  const lines = await em.find(Line, {
    where: { invoice: { id: invoice } },
    relations: { product: true },
    order: { id: 'ASC' },
  });
  return lines.map((line) => [line.product.id, line.quantity]);
}
