import fc from 'fast-check';
import { DataSource } from 'typeorm';
import { createSchema, planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { afterThisTest } from '../support/cleanup.js';
import { createDatabase } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { manyToOne, table, values, varchar, type ColumnOptions } from './support/entities.js';
import { handWritten, shown } from './support/hand-written.js';
import { classesOf, mapping } from './support/random-mappings.js';
import { connect, run, summaries } from './support/scenario.js';
import { server } from './support/server.js';

/** `MAPPINGS=300` tries that many random mappings, and `MAPPINGS_SEED` other ones. */
const RUNS = Number(process.env.MAPPINGS ?? 5);
const SEED = Number(process.env.MAPPINGS_SEED ?? 1);

/** A data source with none of our code in it. */
async function stockOn(url: string, entities: any[]): Promise<DataSource> {
  const stock = new DataSource({ type: server.isMariaDb ? 'mariadb' : 'mysql', url, entities });
  afterThisTest(() => stock.isInitialized && stock.destroy());
  return stock.initialize();
}

async function driftSeenBy(stock: DataSource): Promise<string[]> {
  const { upQueries } = await stock.driver.createSchemaBuilder().log();
  return upQueries.map(({ query }) => query.replaceAll(String(stock.driver.database), 'db'));
}

async function madeByStock(entities: any[]) {
  const url = await createDatabase();
  const stock = await stockOn(url, entities);
  await stock.synchronize();
  return { stock, em: await connect(url, entities) };
}

// TypeORM cannot create its own metadata table where every table needs a primary key.
describe.skipIf(server.requiresPrimaryKeys)('beside stock TypeORM', () => {
  const shapes = fc.sample(mapping, { seed: SEED, numRuns: RUNS, unbiased: true });

  test.for([...shapes.entries()])('random mapping %i shows no drift', async ([, shape]) => {
    const entities = classesOf(shape);
    const { stock, em } = await madeByStock(entities);
    expect.soft(summaries(await planSchema(em, { complete: true }))).toEqual([]);

    const url = await createDatabase();
    // On MariaDB, TypeORM uses the server's own uuid type.
    const config = { doctrine: { connection: { orm_default: { native_uuid: server.isMariaDb } } } };
    const { em: ours } = await openManager({ url, entities, config });
    await createSchema(ours);
    expect.soft(summaries(await planSchema(ours))).toEqual([]);
    // TypeORM never settles on some definitions, even in a schema of its own.
    const endless = await driftSeenBy(stock);
    const drift = await driftSeenBy(await stockOn(url, entities));
    expect(drift.filter((sql) => !endless.includes(sql))).toEqual([]);
  });

  test('`width` and `zerofill` mean what they do to this version of TypeORM', async () => {
    const options = { type: 'int', width: 5, zerofill: true } as ColumnOptions;
    const entities = [table('item', { value: options })];
    const ours = await connect(await createDatabase(), entities);
    await createSchema(ours);
    expect(await shown(ours)).toBe(await shown((await madeByStock(entities)).em));
  });

  test('where TypeORM stores another default than the entity has, the plan says so', async () => {
    const columns = {
      rate: { type: 'float', default: 0.5 },
      path: varchar(9, { default: 'a\\tb' }),
    } as const;
    const { em } = await madeByStock([table('item', columns)]);
    expect((await planSchema(em)).warnings).toEqual([
      'This plan gives item.rate the default 0.5. TypeORM itself writes that as 1.',
      expect.stringContaining('item.path'),
    ]);
  });
});

describe('a uuid stored as text', () => {
  const entities = [
    table('owner', { id: { type: 'uuid', primary: true, generated: 'uuid' } }),
    table(
      'item',
      { token: { type: 'uuid' }, ownerId: { type: String } },
      {
        relations: {
          owner: manyToOne('owner', { joinColumn: { foreignKeyConstraintName: 'fk' } }),
        },
      },
    ),
  ];

  test.each([36, 255])('may be %i characters long', async (length) => {
    const em = await handWritten(
      `CREATE TABLE owner (id varchar(36) PRIMARY KEY);
      CREATE TABLE item (
        id int PRIMARY KEY, token varchar(${length}) NOT NULL, ownerId varchar(${length}) NOT NULL,
        CONSTRAINT fk FOREIGN KEY (ownerId) REFERENCES owner (id)
      )`,
      entities,
    );
    expect(summaries(await planSchema(em))).toEqual([]);
  });
});

describe.skipIf(!server.hasChecks)('a check with double quotes', () => {
  const checked = (expression: string) => [
    table(
      'item',
      { value: { type: 'int' }, unit: varchar(5, { default: 'kg' }) },
      { checks: [{ expression }] },
    ),
  ];
  const DDL = `CREATE TABLE item (
    id int PRIMARY KEY, value int NOT NULL, unit varchar(5) NOT NULL DEFAULT 'kg'
  )`;

  test('reads its columns, and takes the rest for text', async () => {
    const em = await handWritten(DDL, checked(`"value" > 5 AND "unit" IN ("kg", '"value"')`));
    const { warnings } = await updateSchema(em);
    expect(warnings).toEqual([expect.stringContaining('TypeORM itself leaves that out')]);
    await run(em, values(6));
    await expect(em.query('UPDATE item SET value = 5')).rejects.toThrow(/CHK_/);
    expect((await planSchema(em)).steps).toEqual([]);
  });

  test('is repaired where it was once created as a comparison with text', async () => {
    const em = await handWritten(DDL, checked('"value" > 5'));
    const { name } = em.dataSource.getMetadata('item').checks[0]!;
    await em.query(`ALTER TABLE item ADD CONSTRAINT ${name} CHECK ('value' > 5)`);
    await updateSchema(em);
    await run(em, values(6));
    expect((await planSchema(em)).steps).toEqual([]);
  });

  test('is blocked when it misspells its only column', async () => {
    const { steps } = await planSchema(await handWritten(DDL, checked('"valeu" > 5')));
    expect(steps).toMatchObject([{ risk: 'blocked', reason: expect.stringContaining('valeu') }]);
  });
});
