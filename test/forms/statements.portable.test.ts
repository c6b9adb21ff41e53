import { EntitySchema, type EntityManager } from 'typeorm';
import { defineForm, objectSelect } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { open, post, show, useDatabase, watch } from './support/harness.js';

type Row = Record<string, any>;
const id = { type: 'int', primary: true } as const;
const SELECTS = ['adGroup', 'campaign', 'template'];
const CHOICES = [...SELECTS, 'tag'].map(
  (name) => new EntitySchema<Row>({ name, columns: { id, name: { type: 'varchar' } } }),
);

const Variant = new EntitySchema<Row>({
  name: 'variant',
  columns: {
    id,
    name: { type: 'varchar', length: 80, unique: true },
    version: { type: 'int', version: true },
  },
  relations: {
    ...Object.fromEntries(
      SELECTS.map((name) => [name, { type: 'many-to-one', target: name } as const]),
    ),
    tags: { type: 'many-to-many', target: 'tag', joinTable: true },
  },
});

const formWith = (options = {}) =>
  defineForm(Variant, {
    fields: {
      name: true,
      ...Object.fromEntries([...SELECTS, 'tags'].map((name) => [name, objectSelect(options)])),
    },
  });
const range = (first: number, count: number) =>
  Array.from({ length: count }, (_, index) => first + index);
const fill = (em: EntityManager, table: string, ids: number[]) => {
  const { tableName } = em.getRepository(table).metadata;
  const rows = ids.map((each) => `(${each}, 'Choice')`);
  return em.query(`INSERT INTO ${tableName} (id, name) VALUES ${rows.join()}`);
};

describe.each(PLATFORMS)('the cost of a form on %s', (platform) => {
  const db = useDatabase(platform, [Variant, ...CHOICES], async (em) => {
    for (const table of SELECTS) await fill(em, table, [1, 2]);
    await fill(em, 'tag', range(1, 1000));
    await em.save(Variant, {
      id: 1,
      name: 'First',
      adGroup: { id: 1 },
      campaign: { id: 1 },
      template: { id: 1 },
      tags: range(1, 50).map((each) => ({ id: each })),
    });
  });

  it.each([
    ['lists', {}, 5],
    ['search mode', { search: true }, 1],
  ])('loads and renders %s in a fixed number of statements', async (_, options, count) => {
    expect((await watch(db.em, () => show(formWith(options), db.em, 1))).statements).toHaveLength(
      count,
    );
  });

  it.each([
    ['5', range(6, 50)],
    ['all 1,000', range(51, 950)],
  ])('loads, checks and saves in 8 statements when %s tags change', async (_, tags) => {
    const definition = formWith({ where: { name: 'Choice' } });
    const body = (await show(definition, db.em, 1)).body({
      name: 'Second',
      adGroup: 2,
      campaign: 2,
      template: 2,
      tags,
    });
    const { result, statements } = await watch(db.em, async () =>
      (await open(definition, db.em, 1)).submit(body),
    );
    expect([result.ok, statements.at(-1)]).toEqual([true, 'COMMIT']);
    expect(statements.length).toBe(platform === 'postgres' ? 9 : 8);
    expect((await show(definition, db.em, 1)).body().getAll('tags')).toEqual(tags.map(String));
  });

  it('reports a taken unique value beside a choice that does not exist', async () => {
    await db.em.insert(Variant, { id: 2, name: 'Taken' });
    const { codes } = await post(formWith(), db.em, 1, { name: 'Taken', adGroup: 99, campaign: 1 });
    expect(codes).toEqual({ name: 'unique', adGroup: 'invalid_choice' });
  });

  it('renders 10,000 options, and refuses one more', async () => {
    const render = () => formWith().create(db.em).render();
    await fill(db.em, 'tag', range(1001, 9000));
    expect(await render()).toContain('<option value="10000">');
    await fill(db.em, 'tag', [10_001]);
    await expect(render()).rejects.toMatchObject({ code: 'FORM_TOO_MANY_OPTIONS' });
  });
});
