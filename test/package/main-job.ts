import { expect } from 'vitest';
import type { Defer } from '../support/cleanup.js';
import { createDatabase, queryMysql } from '../support/database.js';
import { attempt, succeed, type Shell } from './commands.js';

export type DatabaseShell = Shell & { env: { DATABASE_URL: string } };

/** A user's sources. Imports end in `extension`, which only ES modules need. */
export function projectFiles(extension: '.js' | ''): Record<string, string> {
  return {
    'entities/foo.ts': `
      import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

      @Entity()
      export class Foo {
        @PrimaryGeneratedColumn() id!: number;
        @Column({ length: 32 }) name!: string;
      }`,
    'config/autoload/doctrine.global.ts': `
      import { DecoratorDriver, defineConfig, EntityManagerFactory } from 'typeorm-bundle';
      import { MappingDriverChain, type Container } from 'typeorm-bundle';
      import { ShowFoo } from '../../src/show-foo${extension}';

      export default defineConfig({
        dependencies: {
          factories: {
            'doctrine.entity_manager.orm_default': EntityManagerFactory,
            show_foo: async (container: Container) =>
              new ShowFoo(await container.get('doctrine.entity_manager.orm_default')),
          },
        },
        doctrine: {
          connection: { orm_default: { params: { url: process.env.DATABASE_URL } } },
          driver: {
            orm_default: { class: MappingDriverChain, drivers: { App: 'my_entity' } },
            my_entity: { class: DecoratorDriver, paths: 'entities' },
          },
          migrations: { orm_default: { paths: 'migrations' } },
        },
      });`,
    'src/show-foo.ts': `
      import type { EntityManager } from 'typeorm';
      import { Foo } from '../entities/foo${extension}';

      export class ShowFoo {
        constructor(private readonly em: EntityManager) {}

        async handle(id: number): Promise<string> {
          return JSON.stringify(await this.em.findOneBy(Foo, { id }));
        }
      }`,
    'src/main.ts': `
      import { loadContainer } from 'typeorm-bundle';
      import { defineForm } from 'typeorm-bundle/forms';
      import { createMigrator } from 'typeorm-bundle/migrations';
      import { planSchema } from 'typeorm-bundle/schema';
      import { Foo } from '../entities/foo${extension}';
      import type { ShowFoo } from './show-foo${extension}';

      declare module 'typeorm-bundle' {
        interface Services { show_foo: ShowFoo }
      }

      async function main(): Promise<void> {
        const container = await loadContainer();
        try {
          const em = await container.get('doctrine.entity_manager.orm_default');
          // @ts-expect-error The manager is typed.
          void em.noSuchMethod;
          await (await createMigrator(container, 'orm_default')).status();
          if ((await planSchema(em)).steps.length > 0) throw new Error('The schema differs.');
          const form = await defineForm(Foo, { fields: { name: true } }).create(em);
          await em.transaction(() => form.submit({ name: 'Testing' }));
          console.log(await (await container.get('show_foo')).handle(1));
        } finally {
          await container.dispose();
        }
      }
      void main();`,
  };
}

export async function onNewDatabase(shell: Shell, defer?: Defer): Promise<DatabaseShell> {
  return { ...shell, env: { ...shell.env, DATABASE_URL: await createDatabase('mysql', defer) } };
}

/** A command names its database, and on a slow machine says that it is still running. */
const PROGRESS_LINE = /^(Database: .*|.* … \d+ s|Warning: MySQL commits at every .*)\n/gm;

/** Runs a command that must succeed without a warning. */
export async function quietly(shell: Shell, ...command: [string, ...string[]]): Promise<string> {
  const { code, stdout, stderr } = await attempt(shell, ...command);
  const warnings = stderr.replace(PROGRESS_LINE, '');
  expect({ code, warnings }, `${command.join(' ')}\n${stdout}${stderr}`).toEqual({
    code: 0,
    warnings: '',
  });
  return stdout;
}

/** Runs the user's program, and checks its answer and the row that it stored. */
export async function expectAnswer(
  shell: DatabaseShell,
  ...command: [string, ...string[]]
): Promise<void> {
  expect(await quietly(shell, ...command)).toBe('{"id":1,"name":"Testing"}\n');
  const [rows, columns] = await queryMysql(
    shell.env.DATABASE_URL,
    "SELECT * FROM foo; SHOW COLUMNS FROM foo LIKE 'name'",
  );
  expect(rows).toEqual([{ id: 1, name: 'Testing' }]);
  expect(columns).toMatchObject([{ Type: 'varchar(32)' }]);
}

/** From entity to answer, with no build step. */
export async function doMainJob(project: Shell, bin: string): Promise<void> {
  const shell = await onNewDatabase(project);
  await succeed(shell, bin, 'migrations:diff', 'CreateFoo');
  await quietly(shell, bin, 'migrate');
  await expectAnswer(shell, bin, 'run', 'src/main.ts');
}
