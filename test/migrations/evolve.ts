import { join } from 'node:path';
import { EntitySchema } from 'typeorm';
import type { TestPlatform } from '../support/database.js';
import { setUp } from './support.js';

export const id = { type: 'int', primary: true };
export const text = (length: number) => ({ type: 'varchar', length, nullable: true });
export const user = (columns: object) =>
  new EntitySchema({ name: 'user', columns: { id, ...columns } } as any);
export const post = () =>
  new EntitySchema({
    name: 'post',
    columns: { id },
    relations: { user: { type: 'many-to-one', target: 'user', onDelete: 'CASCADE' } },
  } as any);

/**
 * A project whose first migration is generated from `before` and applied, and a migrator that sees
 * `after`.
 */
export async function evolve(
  platform: TestPlatform,
  before: EntitySchema[],
  after: EntitySchema[],
) {
  const app = await setUp([], { platform, entities: before });
  await app.migrator.diff('Initial');
  await app.migrator.migrate();
  const next = await app.open(after);
  const users = () =>
    app.em.query(`SELECT * FROM ${app.em.dataSource.driver.escape('user')} ORDER BY id`);
  return { ...app, next: next.migrator, nextEm: next.em, users };
}

/** Another database for the same migrations, as production is. */
export async function deploy(
  platform: TestPlatform,
  app: { project: { root: string } },
  entities: EntitySchema[],
  url?: string,
) {
  return setUp([], {
    platform,
    url,
    entities,
    section: { paths: join(app.project.root, 'migrations') },
  });
}
