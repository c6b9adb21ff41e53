import { DataSource, DefaultNamingStrategy, EntityManager, EntitySchema } from 'typeorm';
import {
  aggregateConfig,
  createContainer,
  DecoratorDriver,
  DoctrineConfigProvider,
  EntityManagerFactory,
  loadContainer,
  observeQueries,
} from 'typeorm-bundle';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createDatabase, databaseName, queryMysql } from '../support/database.js';
import { createProject } from '../support/project.js';
import { failureOf, FOO, MANAGER, Note, openNotes, Remark } from './support.js';

const driver = { class: DecoratorDriver, entities: [Note, Remark] };
const MEMORY = { params: { url: 'sqlite::memory:' } };

async function containerOf(...providers: object[]) {
  const container = createContainer(await aggregateConfig(providers));
  onTestFinished(() => container.dispose());
  return container;
}

async function connectionsTo(url: string): Promise<number> {
  const rows = await queryMysql(
    url,
    'SELECT id FROM information_schema.PROCESSLIST WHERE db = ? AND id <> CONNECTION_ID()',
    [databaseName(url)],
  );
  return rows.length;
}

describe('entity managers', () => {
  it('keeps keys apart, opens each on first use and closes it on dispose', async () => {
    const [first, second] = [await createDatabase(), await createDatabase()];
    const container = await containerOf({
      dependencies: {
        factories: {
          [MANAGER]: EntityManagerFactory,
          reports: new EntityManagerFactory('orm_other'),
        },
      },
      doctrine: {
        connection: {
          orm_default: { params: { url: first } },
          orm_other: { params: { url: second } },
        },
        configuration: { orm_other: { driver: 'orm_default' } },
        driver: { orm_default: driver },
      },
    });
    const em = await container.get(MANAGER);
    expect(em).toBeInstanceOf(EntityManager);
    expect(await connectionsTo(second)).toBe(0);

    const other = await container.get<EntityManager>('reports');
    for (const { dataSource } of [em, other]) await dataSource.synchronize();
    await failureOf(
      em.transaction(
        async () => (
          await em.insert(Note, { text: 'a' }),
          await other.insert(Note, { text: 'b' }),
          Promise.reject(new Error())
        ),
      ),
    );
    expect([await em.count(Note), await other.count(Note)]).toEqual([0, 1]);

    await container.dispose();
    await expect
      .poll(async () => (await connectionsTo(first)) + (await connectionsTo(second)))
      .toBe(0);
    expect((await failureOf(em.count(Note))).code).toBe('CONNECTION_CLOSED');
  });

  it('offers every key through DoctrineConfigProvider, with one data source for manager and connection', async () => {
    const container = await containerOf(DoctrineConfigProvider, {
      doctrine: { connection: { orm_other: MEMORY }, driver: { orm_other: driver } },
    });
    const dataSource = await container.get('doctrine.connection.orm_other');
    expect(dataSource).toBeInstanceOf(DataSource);
    expect((await container.get('doctrine.entity_manager.orm_other')).dataSource).toBe(dataSource);
    expect(container.has(MANAGER)).toBe(false);
  });

  it('runs in any container that has get and has', async () => {
    const services = new Map([
      [
        'config',
        { doctrine: { connection: { orm_default: MEMORY }, driver: { orm_default: driver } } },
      ],
    ]);
    const em = await new EntityManagerFactory().create(services);
    onTestFinished(() => em.dataSource.destroy());
    expect(em.dataSource.hasMetadata(Note)).toBe(true);
  });

  it("chains decorator, schema and the user's own drivers, named in JSON with Windows paths", async () => {
    const schema = (name: string) =>
      `new EntitySchema({ name: '${name}', columns: { id: { type: Number, primary: true } } })`;
    const doctrine = {
      connection: { orm_default: MEMORY },
      driver: {
        orm_default: {
          class: 'MappingDriverChain',
          drivers: { A: 'classes', B: 'schemas', C: null },
          default_driver: 'own',
        },
        classes: { class: 'DecoratorDriver', paths: 'src\\my entities [v2]' },
        schemas: { class: 'EntitySchemaDriver', paths: ['schemas/*.js'] },
        own: { class: './own.js#OwnDriver' },
      },
    };
    const { root } = createProject({
      'config/autoload/global.json': JSON.stringify({
        dependencies: { factories: { [MANAGER]: 'typeorm-bundle#EntityManagerFactory' } },
        doctrine,
      }),
      'src/my entities [v2]/deep/foo.ts': FOO,
      'src/my entities [v2]/foo.test.ts': 'throw new Error("a test file was loaded")',
      'schemas/bar.js': `import { EntitySchema } from 'typeorm'; export default ${schema('Bar')};`,
      'own.js': `import { EntitySchema } from 'typeorm'; export class OwnDriver { loadEntities() { return [${schema('Baz')}]; } }`,
    });
    const container = await loadContainer({ root });
    onTestFinished(() => container.dispose());
    expect(
      (await container.get(MANAGER)).dataSource.entityMetadatas.map(({ name }) => name).sort(),
    ).toEqual(['Bar', 'Baz', 'Foo']);
  });

  it('takes the naming strategy, subscribers and listeners from the container, and passes options through', async () => {
    const events: string[] = [];
    class Shouting extends DefaultNamingStrategy {
      override tableName = (name: string) => `${name.toLowerCase()}s`;
    }
    const services = {
      subscriber: {
        listenTo: () => Note,
        afterInsert: ({ entity }: any) => void events.push(`subscriber ${entity.text}`),
      },
      listener: {
        prefix: 'listener',
        beforeRemove(this: any, { entity }: any) {
          events.push(`${this.prefix} ${entity.text}`);
        },
        afterInsert: () => events.push('not asked for'),
      },
    };
    const { em } = await openNotes({
      platform: 'sqlite',
      config: { dependencies: { services, invokables: { naming: Shouting } } },
      connection: { options: { entityPrefix: 'app_' } },
      configuration: { naming_strategy: 'naming' },
      events: {
        subscribers: ['subscriber'],
        listeners: [{ events: ['beforeRemove'], listener: 'listener' }],
      },
    });
    await em.save(Remark, { text: 'ignored' });
    await em.remove(await em.save(em.create(Note, { text: 'a' })));
    expect(events).toEqual(['subscriber a', 'listener a']);
    expect(await em.query('SELECT * FROM app_notes')).toEqual([]);
  });

  it('says how to give a column the type that its property does not state', async () => {
    const untyped = new EntitySchema({
      name: 'Untyped',
      columns: { id: { type: Number, primary: true }, count: { type: Object as never } },
    });
    expect(
      (await failureOf(openNotes({ platform: 'sqlite', entities: [untyped] }))).message,
    ).toMatch(/Untyped\.count.*@Column\(\{ type/);
  });

  it('names the entity that TypeORM cannot map', async () => {
    const keyless = new EntitySchema({ name: 'Keyless', columns: { text: { type: String } } });
    expect(await failureOf(openNotes({ platform: 'sqlite', entities: [keyless] }))).toMatchObject({
      code: 'MAPPING_INVALID',
      message: expect.stringContaining('Keyless'),
    });
  });
});

describe('logging', () => {
  it('logs queries, slow queries and failures without their values', async () => {
    const { em, logs } = await openNotes({
      configuration: { log_queries: true, slow_query_ms: 20 },
    });
    await em.insert(Note, { text: 'hunter2' });
    await failureOf(em.insert(Note, { text: 'hunter2' }));
    await em.query('SELECT SLEEP(0.05), ?', ['hunter2']);
    expect(logs).toContainEqual({
      level: 'info',
      message: 'query',
      sql: expect.stringContaining('INSERT INTO `note`'),
    });
    expect(logs).toContainEqual(expect.objectContaining({ level: 'error', error: 'ER_DUP_ENTRY' }));
    expect(logs.at(-1)).toMatchObject({
      level: 'warn',
      message: 'slow query',
      sql: 'SELECT SLEEP(0.05), ?',
      milliseconds: expect.any(Number),
    });
    expect(JSON.stringify(logs)).not.toContain('hunter2');
  });

  it('writes to pino, with parameters on request', async () => {
    const { default: pino } = await import('pino');
    const lines: any[] = [];
    const services = {
      logger: pino({}, { write: (line: string) => void lines.push(JSON.parse(line)) }),
    };
    const { em } = await openNotes({
      platform: 'sqlite',
      config: { dependencies: { services } },
      configuration: { logger: 'logger', log_queries: true, log_parameters: true },
    });
    await em.query('SELECT ?', ['asked for']);
    expect(lines.at(-1)).toMatchObject({
      level: 30,
      msg: 'query',
      sql: 'SELECT ?',
      parameters: ['asked for'],
    });
  });

  it("shows an observer its own work's statements only", async () => {
    const { em } = await openNotes();
    const seen: string[] = [];
    await Promise.all([
      observeQueries(
        em,
        ({ sql }) => seen.push(sql),
        () => em.query('SELECT 1'),
      ),
      em.query('SELECT 2'),
    ]);
    expect(seen).toEqual(['SELECT 1']);
  });
});
