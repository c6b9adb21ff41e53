import { defineForm } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { edit, open, post, show, tagsOf, useShop, watch } from './support/harness.js';
import { pageOf } from './support/page.js';
import { Product, SHOP, Tag } from './support/shop.js';

describe.each(PLATFORMS)('a row changed since it was rendered, on %s', (platform) => {
  const db = useShop(platform);
  const product = (id = 1) => db.em.findOneByOrFail(Product, { id });
  const changes = {
    'a field': () => db.em.update(Product, 1, { price: '1.00' }),
    'a column outside the form': () =>
      db.em.query(`UPDATE product SET ${db.em.dataSource.driver.escape('sizeWidth')} = 9`),
    'a link': () => db.em.createQueryBuilder().relation(Product, 'tags').of(1).add(4),
    'a link, by removing it': () =>
      db.em.createQueryBuilder().relation(Product, 'tags').of(1).remove(2),
    'a link, by replacing it': () =>
      db.em.createQueryBuilder().relation(Product, 'tags').of(1).addAndRemove([4], [2]),
  };
  const ShortForm = defineForm(Product, { fields: { name: true, price: true, tags: true } });

  it.each(Object.entries(changes))(
    'is stale after a change to %s, before or after the form is opened again',
    async (_, change) => {
      const body = (await show(ShortForm, db.em, 1)).body({ name: 'Mine' });
      const early = await open(ShortForm, db.em, 1);
      await change();
      expect(await post(ShortForm, db.em, 1, body)).toMatchObject({
        codes: { _form: 'stale' },
        writes: [],
      });
      expect(await watch(db.em, () => early.submit(body))).toMatchObject({
        result: { messages: { _form: [{ code: 'stale' }] } },
        writes: [],
      });
    },
  );

  it('lets a client without a token add a link that was added meanwhile', async () => {
    const form = await open(ShortForm, db.em, 1);
    await changes['a link']();
    expect([(await form.submit({ tags: [1, 3, 4] })).ok, await tagsOf(db.em, 1)]).toEqual([
      true,
      [1, 3, 4],
    ]);
  });

  it('stays stale when the refused form is submitted again', async () => {
    const body = (await show(ShortForm, db.em, 1)).body({ name: 'Mine' });
    await changes['a field']();
    const again = pageOf(await (await post(ShortForm, db.em, 1, body)).form.render()).body();
    expect([again.get('name'), (await post(ShortForm, db.em, 1, again)).codes]).toEqual([
      'Mine',
      { _form: 'stale' },
    ]);
  });

  it('ignores columns outside the form with stale: fields', async () => {
    const Lenient = defineForm(Product, { fields: { name: true }, stale: 'fields' });
    const body = (await show(Lenient, db.em, 1)).body({ name: 'Mine' });
    await changes['a field']();
    expect((await post(Lenient, db.em, 1, body)).codes).toEqual({});
    expect(Number((await product()).price)).toBe(1);
  });

  it('is not inserted again after it was deleted', async () => {
    const [loaded, bound] = [
      await open(ShortForm, db.em, 3),
      ShortForm.bind(db.em, await product(3)),
    ];
    await db.em.delete(Product, 3);
    for (const form of [loaded, bound])
      expect(await form.submit({ name: 'Back' })).toMatchObject({
        messages: { _form: [{ code: 'stale' }] },
      });
    expect([
      await db.em.count(Product),
      pageOf(await bound.render())
        .body()
        .get('name'),
    ]).toEqual([2, 'Back']);
  });

  it('refuses the token of another row, or one made without the secret', async () => {
    expect(
      (await post(ShortForm, db.em, 2, (await show(ShortForm, db.em, 3)).body())).codes,
    ).toEqual({ _form: 'stale' });
    const Keyed = defineForm(Product, {
      fields: { name: true, price: true, tags: true },
      secret: 'key',
    });
    expect((await post(Keyed, db.em, 1, (await show(ShortForm, db.em, 1)).body())).codes).toEqual({
      _form: 'stale',
    });
    expect((await edit(Keyed, db.em, 1)).codes).toEqual({});
  });

  it.each([
    ['columns', false],
    ['links', false],
    ['links', true],
  ] as const)(
    'lets exactly one of 50 simultaneous edits of %s win (in a transaction: %s)',
    async (what, ambient) => {
      const { identifiers } = await db.em.insert(
        Tag,
        Array.from({ length: 50 }, (_, index) => ({ name: `tag ${index}` })),
      );
      const ids = (await db.em.find(Tag, { order: { id: 'ASC' } }))
        .slice(-identifiers.length)
        .map(({ id }) => id);
      const page = await show(ShortForm, db.em, 1);
      const submit = async (id: number) =>
        (await open(ShortForm, db.em, 1)).submit(
          page.body(what === 'links' ? { tags: [1, 2, id] } : { name: `Edit ${id}` }),
        );
      const results = await Promise.all(
        ids.map((id) => (ambient ? db.em.transaction(() => submit(id)) : submit(id))),
      );

      const winners = ids.filter((_, index) => results[index]!.ok);
      expect(winners).toHaveLength(1);
      expect(
        results.filter((result) => !result.ok && result.messages._form?.[0]?.code === 'stale'),
      ).toHaveLength(49);
      expect([(await product()).name, await tagsOf(db.em, 1)]).toEqual(
        what === 'links' ? ['Hammer', [1, 2, ...winners]] : [`Edit ${winners[0]}`, [1, 2]],
      );
    },
  );

  it.runIf(platform === 'mysql')(
    'is stale in a transaction that read it earlier, which lives on',
    async () => {
      const { em: other } = await openManager({ url: db.url, entities: SHOP });
      await db.em.transaction(async () => {
        const body = (await show(ShortForm, db.em, 1)).body({ name: 'Mine' });
        await other.update(Product, 1, { notes: 'Theirs' });
        expect((await post(ShortForm, db.em, 1, body)).codes).toEqual({ _form: 'stale' });
        expect((await post(ShortForm, db.em, 1, { price: 3 })).codes).toEqual({});
      });
      expect(await product()).toMatchObject({ name: 'Hammer', notes: 'Theirs', price: '3.00' });
    },
  );
});
