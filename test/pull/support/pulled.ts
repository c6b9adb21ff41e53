import { join } from 'node:path';
import { escapeId } from 'mysql2';
import { DataSource, type EntityManager } from 'typeorm';
import { createSchema, planSchema, pullSchema, type PullOptions } from 'typeorm-bundle/schema';
import { expect } from 'vitest';
import { afterThisTest, type Defer } from '../../support/cleanup.js';
import { createDatabase, queryMysql, type TestPlatform } from '../../support/database.js';
import { found } from '../../support/found.js';
import { openManager } from '../../support/manager.js';
import { createProject } from '../../support/project.js';

export interface PullSetup extends PullOptions {
  /** Merged over the config of every manager. */
  config?: object;
  defer?: Defer;
}

export type Pulled = Awaited<ReturnType<typeof pull>>;

/** A new database with these tables. */
export async function databaseWith(
  sql: string | string[],
  platform: TestPlatform = 'mysql',
  defer: Defer = afterThisTest,
): Promise<string> {
  const url = await createDatabase(platform, defer);
  if (typeof sql === 'string') await queryMysql(url, sql);
  else {
    const { em } = await openManager({ entities: [], url, defer });
    for (const statement of sql) await em.query(statement);
  }
  return url;
}

/** Pulls a database into a new project, and opens a manager on the files. */
export async function pull(url: string, { config = {}, defer, ...options }: PullSetup = {}) {
  const bare = await openManager({ entities: [], url, config, defer });
  const { files, warnings } = await pullSchema(bare.em, { path: 'entities', ...options });
  await bare.container.dispose();
  const texts = Object.fromEntries(files.map(({ path, text }) => [path, text]));
  const { root } = createProject(texts, { defer });

  async function open(database: string): Promise<EntityManager> {
    const driver = { orm_default: { paths: 'entities' } };
    const doctrine = { ...Reflect.get(config, 'doctrine'), driver };
    return (await openManager({ entities: [], url: database, root, config: { doctrine }, defer }))
      .em;
  }

  const em = await open(url);
  const classOf = (name: string): any =>
    found(
      em.dataSource.entityMetadatas.find(({ targetName }) => targetName === name),
      name,
    ).target;
  return {
    url,
    em,
    open,
    classOf,
    warnings,
    paths: files.map(({ path }) => path),
    absolutePaths: files.map(({ path }) => join(root, path)),
    textOf: (stem: string) => found(texts[`entities/${stem}.ts`], `file for ${stem}`),
    relationsOf: (name: string) => {
      const { relations } = em.dataSource.getMetadata(classOf(name));
      return relations.map((each) => `${each.propertyName}: ${each.relationType}`);
    },
  };
}

export async function expectNothingToDo(
  em: EntityManager,
  options = { complete: true },
): Promise<void> {
  const { steps } = await planSchema(em, options);
  expect(steps.map(({ table, summary }) => `${table}: ${summary}`)).toEqual([]);
}

/** The promise of a pull: nothing to update, and the same tables in an empty database. */
export async function expectRoundTrip(pulled: Pulled, except: string[] = []): Promise<void> {
  await expectNothingToDo(pulled.em);
  const copy = await createDatabase();
  const em = await pulled.open(copy);
  await createSchema(em);
  expect(await definitionsIn(copy, except)).toEqual(await definitionsIn(pulled.url, except));
  await expectNothingToDo(em);
  await em.dataSource.destroy();
}

/** A data source of TypeORM's own on the pulled classes. */
export async function openStock({ url, em }: Pulled): Promise<DataSource> {
  const [{ version }] = await queryMysql(url, 'SELECT VERSION() AS version');
  const [, cipher] = Object.values((await queryMysql(url, "SHOW STATUS LIKE 'Ssl_cipher'"))[0]);
  const source = new DataSource({
    type: /mariadb/i.test(version) ? 'mariadb' : 'mysql',
    url: url.replace(/^mariadb:/, 'mysql:'),
    entities: em.dataSource.entityMetadatas.flatMap(({ target }) =>
      typeof target === 'function' ? target : [],
    ),
    ssl: cipher ? { rejectUnauthorized: false } : undefined,
    extra: { allowPublicKeyRetrieval: true },
  });
  await source.initialize();
  afterThisTest(() => source.destroy());
  return source;
}

/** What SHOW CREATE says of each table and view, without the counter and the database's name. */
async function definitionsIn(url: string, except: string[]): Promise<Record<string, string>> {
  const rows: object[] = await queryMysql(url, 'SHOW TABLES');
  const names = rows
    .flatMap((row) => Object.values(row))
    .filter((name) => name !== 'typeorm_metadata' && !except.includes(name));
  // One statement more, so that the results come as a list even for one table.
  const sql = [
    ...names.map((name) => `SHOW CREATE TABLE ${escapeId(name, true)}`),
    'SELECT 1',
  ].join(';');
  const results = await queryMysql(url, sql);
  const definitions = names.map((name, index) => {
    const [, definition] = Object.values(results[index][0]);
    return [name, String(definition).replace(/ AUTO_INCREMENT=\d+|`bundle_test_\w+`\./g, '')];
  });
  return Object.fromEntries(definitions);
}
