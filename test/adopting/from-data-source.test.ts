// Stock TypeORM on the same options is the oracle.
import { stripVTControlCharacters } from 'node:util';
import {
  Column,
  CreateDateColumn,
  DataSource,
  DefaultNamingStrategy,
  Entity,
  PrimaryGeneratedColumn,
  type DataSourceOptions,
} from 'typeorm';
import { createContainer, fromDataSource } from 'typeorm-bundle';
import { createMigrator } from 'typeorm-bundle/migrations';
import { planSchema } from 'typeorm-bundle/schema';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MANAGER, openNotes } from '../core/support.js';
import { afterThisTest } from '../support/cleanup.js';
import { createDatabase, queryMysql } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { createProject } from '../support/project.js';
import { stockOptions } from './support.js';

@Entity()
class Visit {
  @PrimaryGeneratedColumn() id!: number;
  @Column('datetime') at!: Date;
  // MySQL 5.7 would give a required one a default that the entity does not state.
  @Column({ type: 'timestamp', nullable: true }) stamped!: Date;
  @CreateDateColumn() created!: Date;
}

class Shouting extends DefaultNamingStrategy {
  override columnName(property: string): string {
    return `${property}_column`;
  }
}

const SUBSCRIBER = `import { EventSubscriber } from 'typeorm';
  @EventSubscriber() export class Stamp { beforeInsert({ entity }: any) { entity.at = new Date(0); } }
  export class Helper { beforeInsert() { throw new Error('Not a subscriber.'); } }`;
const MOMENT = new Date('2020-03-01T12:00:00Z');
const visit = () => ({ at: MOMENT, stamped: MOMENT });

async function openBoth(more: object, root?: string) {
  const url = await createDatabase();
  const options = { ...(await stockOptions(url)), entities: [Visit], ...more } as DataSourceOptions;
  const stock = await new DataSource({ ...options, subscribers: [], cache: false }).initialize();
  afterThisTest(() => stock.destroy());
  await stock.synchronize();
  const container = createContainer(fromDataSource(new DataSource(options)), { root });
  afterThisTest(() => container.dispose());
  return { url, stock, container, em: await container.get(MANAGER) };
}

describe('fromDataSource', () => {
  it.each([undefined, 'Z', '+09:00'])(
    'stores times as TypeORM does in zone %s',
    async (timezone) => {
      vi.stubEnv('TZ', 'America/Lima');
      onTestFinished(() => void vi.unstubAllEnvs());
      const { url, stock, em } = await openBoth({ timezone });
      await stock.manager.save(Visit, visit());
      await em.save(Visit, visit());
      const [theirs, ours] = await queryMysql(
        url,
        'SELECT CAST(at AS CHAR) AS at, UNIX_TIMESTAMP(stamped) AS stamped FROM visit ORDER BY id',
      );
      expect(ours).toEqual(theirs);
      expect(await em.find(Visit)).toEqual(await stock.manager.find(Visit));
    },
  );

  it("keeps names, and ignores a URL's options as TypeORM does", async () => {
    const { url, stock, em } = await openBoth({
      namingStrategy: new Shouting(),
      entityPrefix: 'x_',
    });
    expect((await planSchema(em)).steps).toEqual([]);
    const options = { ...stock.options, url: `${url}?timezone=%2B05:00&whatever=1` };
    const { doctrine } = fromDataSource(options as DataSourceOptions, { key: 'other' });
    expect(doctrine).toMatchObject({ connection: { other: { params: { timezone: 'local' } } } });
  });

  it('sees no drift in a unique column of an embeddable', async () => {
    class Contact {
      @Column({ unique: true }) email!: string;
    }
    @Entity()
    class Member {
      @PrimaryGeneratedColumn() id!: number;
      @Column(() => Contact) contact!: Contact;
    }
    const { em } = await openBoth({ entities: [Member] });
    expect((await planSchema(em)).steps).toEqual([]);
  });

  it('fires none of synchronize, dropSchema and migrationsRun', async () => {
    const url = await createDatabase();
    await queryMysql(url, 'CREATE TABLE kept (id int PRIMARY KEY)');
    class Never1700000000000 {
      up = () => Promise.reject(new Error('It ran.'));
    }
    const armed = { synchronize: true, dropSchema: true, migrationsRun: true };
    const options = { ...(await stockOptions(url)), ...armed, migrations: [Never1700000000000] };
    const config = await fromDataSource(Promise.resolve({ ...options, entities: [Visit] }));
    const container = createContainer(config);
    afterThisTest(() => container.dispose());
    await container.get(MANAGER);
    expect((await (await createMigrator(container)).status()).pending).toHaveLength(1);
    expect((await queryMysql(url, 'SHOW TABLES')).flatMap(Object.values)).toEqual(['kept']);
  });

  it('carries over a glob of subscribers, and the cache with its table', async () => {
    const { root } = createProject({ 'events/stamp.ts': SUBSCRIBER });
    const { em, url } = await openBoth({ subscribers: ['events/*.ts'], cache: true }, root);
    await em.save(Visit, visit());
    const cached = () => em.find(Visit, { cache: 60_000, select: { id: true, at: true } });
    expect(await cached()).toMatchObject([{ at: new Date(0) }]);
    await queryMysql(url, 'DELETE FROM visit');
    expect(await cached()).toHaveLength(1);
    expect(await planSchema(em, { complete: true })).toMatchObject({ steps: [] });
  });

  it('keeps what the TLS options check, and refuses one that it would lose', () => {
    const tlsOf = (ssl: object) =>
      (fromDataSource({ type: 'mysql', ssl }) as any).doctrine.connection.orm_default.params.ssl;
    expect(tlsOf({ ca: Buffer.from('pem') })).toEqual({ ca: 'pem', verify: 'ca' });
    expect(tlsOf({ rejectUnauthorized: false })).toEqual({ verify: 'none' });
    expect(() => tlsOf({ minVersion: 'TLSv1.3' })).toThrow('ssl.minVersion');
  });

  it('names what it cannot use', () => {
    expect(() => fromDataSource({ type: 'mongodb' })).toThrow('"mongodb"');
    expect(() => fromDataSource(undefined as never)).toThrow('needs a DataSource');
  });
});

describe("TypeORM's options in a config of our own", () => {
  it.each(['simple-console', 'advanced-console'] as const)(
    'may name the logger %s',
    async (logger) => {
      const printed: unknown[] = [];
      const record = (...words: unknown[]) => printed.push(...words);
      vi.stubGlobal('console', { ...console, log: record, info: record });
      onTestFinished(() => void vi.unstubAllGlobals());
      const { em } = await openNotes({
        configuration: { logger, log_queries: true },
      });
      await em.query('SELECT 42');
      expect(stripVTControlCharacters(printed.join())).toContain('SELECT 42');
    },
  );

  it.each([
    { connection: { orm_default: { options: { subscribers: ['events/*.ts'] } } } },
    { event_manager: { orm_default: { subscribers: ['events/*.ts'] } } },
  ])('may give subscribers as a glob (%#)', async (doctrine) => {
    const { root } = createProject({ 'events/stamp.ts': SUBSCRIBER });
    const { em } = await openManager({ entities: [Visit], root, config: { doctrine } });
    expect(await em.save(Visit, visit())).toMatchObject({ at: new Date(0) });
  });

  it('may set migrationsTransactionMode', async () => {
    let inTransaction: boolean | undefined;
    class Look1700000000000 {
      async up(runner: { isTransactionActive: boolean }) {
        inTransaction = runner.isTransactionActive;
      }
    }
    const doctrine = {
      connection: { orm_default: { options: { migrationsTransactionMode: 'none' } } },
      migrations: { orm_default: { migrations: [Look1700000000000] } },
    };
    const { container } = await openManager({ entities: [Visit], config: { doctrine } });
    await (await createMigrator(container)).migrate();
    expect(inTransaction).toBe(false);
  });
});
