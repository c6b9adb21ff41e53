import { Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { asFunction, asValue, createContainer as createAwilix } from 'awilix';
import {
  Column,
  DataSource,
  Entity,
  EntityManager,
  PrimaryGeneratedColumn,
  type Repository,
} from 'typeorm';
import {
  DecoratorDriver,
  EntityManagerFactory,
  inTransaction,
  type BundleConfig,
} from 'typeorm-bundle';
import {
  InjectEntityManager,
  InjectRepository,
  TransactionInterceptor,
  TypeormBundleModule,
} from 'typeorm-bundle/nest';
import { describe, expect, it } from 'vitest';
import { afterThisTest } from '../support/cleanup.js';
import { openManager } from '../support/manager.js';
import { createProject } from '../support/project.js';

@Entity()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

async function databaseWith(text: string): Promise<string> {
  const { em, url } = await openManager({ entities: [Note] });
  await em.insert(Note, { text });
  return url;
}

function configFor(urls: Record<string, string>): BundleConfig {
  const byKey = <T>(value: (key: string) => T) =>
    Object.fromEntries(Object.keys(urls).map((key) => [key, value(key)]));
  return {
    dependencies: {
      factories: Object.fromEntries(
        Object.keys(urls).map((key) => [`doctrine.entity_manager.${key}`, EntityManagerFactory]),
      ),
    },
    doctrine: {
      connection: byKey((key) => ({ params: { url: urls[key] } })),
      driver: byKey(() => ({ class: DecoratorDriver, entities: [Note] })),
    },
  };
}

async function startNest(metadata: Parameters<typeof Module>[0]) {
  @Module(metadata)
  class AppModule {}
  const app = await NestFactory.createApplicationContext(AppModule, {
    logger: false,
    abortOnError: false,
  });
  afterThisTest(() => app.close());
  return app;
}

describe('the NestJS module', () => {
  it('injects managers and repositories by type and key, and closes pools on exit', async () => {
    @Injectable()
    class Notes {
      constructor(
        readonly em: EntityManager,
        readonly dataSource: DataSource,
        @InjectEntityManager('orm_other') readonly other: EntityManager,
        @InjectRepository(Note) readonly notes: Repository<Note>,
        @InjectRepository(Note, 'orm_other') readonly otherNotes: Repository<Note>,
      ) {}
    }
    const config = configFor({
      orm_default: await databaseWith('default'),
      orm_other: await databaseWith('other'),
    });
    const app = await startNest({
      imports: [
        TypeormBundleModule.forRoot({ config, managers: ['orm_default', 'orm_other'] }),
        TypeormBundleModule.forFeature([Note]),
        TypeormBundleModule.forFeature([Note], 'orm_other'),
      ],
      providers: [Notes, TransactionInterceptor],
    });
    const { em, dataSource, other, notes, otherNotes } = app.get(Notes);
    expect([await notes.find(), await otherNotes.find()]).toEqual([
      [{ id: 1, text: 'default' }],
      [{ id: 1, text: 'other' }],
    ]);
    expect(
      await em.transaction(async () => [inTransaction(notes.manager), inTransaction(other)]),
    ).toEqual([true, false]);

    await app.close();
    expect([dataSource.isInitialized, other.dataSource.isInitialized]).toEqual([false, false]);
  });

  it("reads the project's config files", async () => {
    const { root } = createProject({
      'config/autoload/doctrine.global.js': `import { EntityManagerFactory } from 'typeorm-bundle';
        export default {
          dependencies: {
            factories: { 'doctrine.entity_manager.orm_default': EntityManagerFactory },
          },
          doctrine: {
            connection: {
              orm_default: { params: { url: ${JSON.stringify(await databaseWith('from files'))} } },
            },
            driver: { orm_default: { class: 'DecoratorDriver', paths: 'entities' } },
          },
        };`,
      'entities/note.ts': `import { Column, Entity, PrimaryColumn } from 'typeorm';
        @Entity() export class Note { @PrimaryColumn() id!: number; @Column() text!: string; }`,
    });
    const app = await startNest({ imports: [TypeormBundleModule.forRoot({ root })] });
    expect(await app.get(EntityManager).find('Note')).toEqual([{ id: 1, text: 'from files' }]);
  });

  it('fails at start for a repository of a class that is not mapped', async () => {
    class Stranger {}
    const config = configFor({ orm_default: await databaseWith('') });
    await expect(
      startNest({
        imports: [
          TypeormBundleModule.forRoot({ config }),
          TypeormBundleModule.forFeature([Stranger]),
        ],
      }),
    ).rejects.toThrow('Stranger');
  });
});

describe('Awilix', () => {
  it('hosts the factory', async () => {
    const awilix = createAwilix().register({
      config: asValue(configFor({ orm_default: await databaseWith('hosted') })),
    });
    const locator = {
      get: (name: string) => awilix.resolve(name),
      has: (name: string) => awilix.hasRegistration(name),
    };
    const em = await new EntityManagerFactory().create(
      locator,
      'doctrine.entity_manager.orm_default',
    );
    awilix.register({
      em: asFunction(() => em)
        .singleton()
        .disposer((manager) => manager.dataSource.destroy()),
      notes: asFunction((cradle: { em: EntityManager }) => cradle.em.getRepository(Note)),
    });

    expect(await awilix.resolve<Repository<Note>>('notes').find()).toEqual([
      { id: 1, text: 'hosted' },
    ]);
    await awilix.dispose();
    expect(em.dataSource.isInitialized).toBe(false);
  });
});
