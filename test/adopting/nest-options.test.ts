import { Injectable, Module, type DynamicModule } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  BaseEntity,
  Column,
  DataSource,
  Entity,
  EntityManager,
  PrimaryGeneratedColumn,
  type Repository,
} from 'typeorm';
import { repositoryToken, TypeormBundleModule } from 'typeorm-bundle/nest';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { afterThisTest } from '../support/cleanup.js';
import { createDatabase, queryMysql } from '../support/database.js';
import { CREATE_NOTE, stockOptions } from './support.js';

@Entity()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20 }) text!: string;
}

@Entity('note')
class MainNote extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20 }) text!: string;
}

@Entity('note')
class OtherNote extends MainNote {}

function captureWarnings(): () => string {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  onTestFinished(() => printed.mockRestore());
  return () => printed.mock.calls.join();
}

async function databaseWith(text: string) {
  const url = await createDatabase();
  await queryMysql(url, `${CREATE_NOTE}; INSERT INTO note (text) VALUES ('${text}')`);
  return { ...(await stockOptions(url)), entities: [Note] };
}

async function start(...imports: DynamicModule[]) {
  @Module({ imports })
  class AppModule {}
  const options = { logger: false, abortOnError: false } as const;
  const app = await NestFactory.createApplicationContext(AppModule, options);
  afterThisTest(() => app.close());
  return app;
}

describe("the NestJS module, given the options of TypeORM's", () => {
  it('takes them from a factory with its providers, or from a class', async () => {
    const [main, other] = [await databaseWith('main'), await databaseWith('other')];
    class SettingsModule {}
    const providers = [{ provide: 'settings', useValue: main }];
    @Injectable()
    class OtherSettings {
      createTypeOrmOptions = async () => other;
    }
    const app = await start(
      TypeormBundleModule.forRootAsync({
        imports: [{ module: SettingsModule, providers, exports: providers }],
        inject: ['settings'],
        useFactory: (settings: typeof main) => ({ ...settings, retryAttempts: 3 }),
      }),
      TypeormBundleModule.forRootAsync({ name: 'other', useClass: OtherSettings }),
      TypeormBundleModule.forFeature([Note]),
      TypeormBundleModule.forFeature([Note], 'other'),
    );
    const notes = (key?: string) => app.get<Repository<Note>>(repositoryToken(Note, key));
    expect([await notes().find(), await notes('other').find()]).toMatchObject([
      [{ text: 'main' }],
      [{ text: 'other' }],
    ]);
    const dataSources = [notes(), notes('other')].map(({ manager }) => manager.dataSource);
    await app.close();
    expect(dataSources.map(({ isInitialized }) => isInitialized)).toEqual([false, false]);
  });

  it('injects extraProviders into the factory', async () => {
    const app = await start(
      TypeormBundleModule.forRootAsync({
        extraProviders: [{ provide: 'settings', useValue: { main: await databaseWith('main') } }],
        inject: ['settings'],
        useFactory: (settings) => settings.main,
      }),
    );
    expect(await app.get(EntityManager).find(Note)).toMatchObject([{ text: 'main' }]);
  });

  it('auto-loads every imported entity for a single manager', async () => {
    const options = { ...(await databaseWith('main')), entities: [], autoLoadEntities: true };
    const app = await start(
      TypeormBundleModule.forRoot(options),
      TypeormBundleModule.forFeature([MainNote]),
    );
    expect(await app.get(EntityManager).find(Note)).toMatchObject([{ text: 'main' }]);
  });

  it('keeps an auto-loaded active record on the database of its forFeature()', async () => {
    const autoLoad = { entities: [], autoLoadEntities: true };
    await start(
      TypeormBundleModule.forRoot({ ...(await databaseWith('main')), ...autoLoad }),
      TypeormBundleModule.forRoot({ ...(await databaseWith('other')), ...autoLoad, name: 'other' }),
      TypeormBundleModule.forFeature([MainNote]),
      TypeormBundleModule.forFeature([OtherNote], 'other'),
    );
    expect([await MainNote.find(), await OtherNote.find()]).toMatchObject([
      [{ text: 'main' }],
      [{ text: 'other' }],
    ]);
  });

  it("says that the data source's own migration methods see no migrations", async () => {
    const warnings = captureWarnings();
    const app = await start(TypeormBundleModule.forRoot(await databaseWith('main')));
    expect(await app.get(DataSource).runMigrations()).toEqual([]);
    expect(warnings()).toContain('runMigrations() sees no migrations. Call migrate()');
  });

  it('says that dropSchema and manualInitialization have no effect', async () => {
    const warnings = captureWarnings();
    const options = {
      ...(await databaseWith('kept')),
      dropSchema: true,
      manualInitialization: true,
    };
    const app = await start(TypeormBundleModule.forRoot(options));
    expect(await app.get(EntityManager).find(Note)).toMatchObject([{ text: 'kept' }]);
    expect(warnings()).toMatch(/dropSchema does not fire.*manualInitialization has no effect/);
  });

  it('tries again until the database is there', async () => {
    vi.spyOn(console, 'error').mockImplementation(() => undefined);
    onTestFinished(() => void vi.restoreAllMocks());
    const [options, other] = [await databaseWith(''), await createDatabase()];
    const name = new URL(options.url).pathname.slice(1);
    await queryMysql(other, `DROP DATABASE ${name}`);
    let created: Promise<unknown> | undefined;
    const toRetry = () => Boolean((created ??= queryMysql(other, `CREATE DATABASE ${name}`)));
    const retries = { toRetry, retryAttempts: 600, retryDelay: 50 };
    const app = await start(TypeormBundleModule.forRoot({ ...options, ...retries }));
    await created;
    expect(await app.get(EntityManager).query('SELECT DATABASE() AS name')).toEqual([{ name }]);
  });

  it('refuses a dataSourceFactory, which it would never call', () => {
    const options = { useFactory: () => ({}), dataSourceFactory: () => undefined };
    expect(() => TypeormBundleModule.forRootAsync(options)).toThrow('Remove dataSourceFactory');
  });
});
