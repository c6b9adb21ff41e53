import { EntitySchema, MikroORM } from '@mikro-orm/mysql';

const id = { type: 'number', primary: true };
const text = { type: 'string' };

/** A forked manager for each request, and the unit of work's own flush. */
export async function mikroOrm(url, selects, { check, renderByHand, validateByHand }) {
  const choice = (name) =>
    new EntitySchema({
      name,
      tableName: name,
      properties: {
        id,
        name: text,
        code: text,
        status: text,
        createdAt: { type: 'Date', fieldName: 'createdAt' },
      },
    });
  const variant = new EntitySchema({
    name: 'ad_variant',
    tableName: 'ad_variant',
    properties: {
      id,
      name: text,
      headline: text,
      url: text,
      notes: { type: 'text', nullable: true },
      unitCost: { type: 'decimal', precision: 10, scale: 2, fieldName: 'unitCost' },
      weight: { type: 'number' },
      active: { type: 'boolean' },
      startsOn: { type: 'date', fieldName: 'startsOn' },
      ...Object.fromEntries(
        Object.entries(selects).map(([name, entity]) => [
          name,
          { kind: 'm:1', entity, fieldName: `${name}Id` },
        ]),
      ),
      tags: {
        kind: 'm:n',
        entity: 'tag',
        owner: true,
        pivotTable: 'variant_tag',
        joinColumn: 'variantId',
        inverseJoinColumn: 'tagId',
      },
    },
  });
  const orm = await MikroORM.init({
    clientUrl: url.replace(/^mariadb:/, 'mysql:'),
    entities: [variant, ...[...Object.values(selects), 'tag'].map(choice)],
  });
  const load = (em, key) => em.findOneOrFail('ad_variant', key, { populate: ['tags:ref'] });
  const options = (em, table) =>
    em.find(table, {}, { fields: ['name'], orderBy: { id: 'asc' }, disableIdentityMap: true });

  return {
    async get(key) {
      const em = orm.em.fork();
      const row = await load(em, key);
      const lists = [];
      for (const [name, table] of Object.entries(selects))
        lists.push([name, await options(em, table), [row[name].id]]);
      return renderByHand(row, [
        ...lists,
        ['tags', await options(em, 'tag'), row.tags.getIdentifiers()],
      ]);
    },
    async post(key, body) {
      const em = orm.em.fork();
      const { scalars, ids, tags } = validateByHand(body);
      const row = Object.assign(await load(em, key), scalars);
      for (const [name, table] of Object.entries(selects))
        if (row[name].id !== ids[name]) row[name] = await em.findOneOrFail(table, ids[name]);
      check((await em.count('tag', { id: { $in: tags } })) === tags.length);
      row.tags.set(tags.map((tag) => em.getReference('tag', tag)));
      await em.flush();
    },
    close: () => orm.close(),
  };
}
