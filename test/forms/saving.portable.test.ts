import { defineForm, field } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { edit, open, post, show, tagsOf, useShop, watch } from './support/harness.js';
import { pageOf } from './support/page.js';
import { Category, Product, Tag } from './support/shop.js';

const ProductForm = defineForm(Product, {
  fields: {
    name: true,
    notes: true,
    price: true,
    active: true,
    size: true,
    category: true,
    tags: true,
  },
});
const TagForm = defineForm(Tag, { fields: { name: true } });

describe.each(PLATFORMS)('saving a form on %s', (platform) => {
  const db = useShop(platform);
  const product = (id = 1) => db.em.findOneByOrFail(Product, { id });

  it('inserts a row with its links and gives the entity its key and defaults', async () => {
    const { entity, codes } = await edit(ProductForm, db.em, undefined, {
      name: ' Saw ',
      price: '',
      category: 2,
      tags: [3, 1],
      'size[width]': 4,
    });
    expect(codes).toEqual({});
    expect(entity).toMatchObject({
      name: 'Saw',
      active: true,
      notes: null,
      category: { name: 'Toys' },
      categoryId: 2,
    });
    expect(Number(entity.price)).toBe(0);
    expect(await product(entity.id)).toMatchObject({
      name: 'Saw',
      active: true,
      categoryId: 2,
      size: { width: 4, height: null },
    });
    expect(await tagsOf(db.em, entity.id)).toEqual([1, 3]);
  });

  it('names a required property that neither the form nor the application fills', async () => {
    const form = defineForm(Product, { fields: { notes: true, category: true } }).create(db.em);
    await expect(form.submit({ notes: 'Sharp', category: 1 })).rejects.toMatchObject({
      code: 'FORM_VALUE_MISSING',
      message: expect.stringContaining('Product.name needs a value'),
    });
  });

  it('writes nothing for an unchanged form, nor for another spelling of the same value', async () => {
    expect(await edit(ProductForm, db.em, 1)).toMatchObject({ result: { ok: true }, writes: [] });
    expect(
      await edit(ProductForm, db.em, 1, { price: '12.5', name: 'Hammer ', tags: [2, 1, 1] }),
    ).toMatchObject({ result: { ok: true }, writes: [] });
  });

  it('writes only the changed columns and links', async () => {
    const { writes } = await edit(ProductForm, db.em, 1, { name: 'Mallet', tags: [2, 3] });
    expect(writes.map((sql) => sql.replace(/[`"]/g, '').replace('$1', '?'))).toEqual([
      'UPDATE product SET name = ? WHERE id = 1',
      'DELETE FROM product_tag WHERE productId = 1 AND tagId = 1',
      'INSERT INTO product_tag (productId, tagId) VALUES (1, 3)',
    ]);
  });

  it('takes an absent checkbox or list as off from a browser, and as unchanged from other clients', async () => {
    await post(ProductForm, db.em, 1, { notes: 'JSON' });
    expect([(await product()).active, await tagsOf(db.em, 1)]).toEqual([true, [1, 2]]);
    await edit(ProductForm, db.em, 1, { active: [], tags: [], category: '' });
    expect([await product(), await tagsOf(db.em, 1)]).toMatchObject([
      { active: false, categoryId: null, notes: 'JSON' },
      [],
    ]);
  });

  it('clears each column of an embeddable that is set to null', async () => {
    await post(ProductForm, db.em, 1, { size: { width: 2, height: 3 } });
    await post(ProductForm, db.em, 1, { size: null });
    expect((await product()).size).toEqual({ width: null, height: null });
  });

  it('never writes undeclared keys, and an id in the body switches no rows', async () => {
    const body = JSON.parse(
      '{ "id": 2, "name": "New", "secret": "x", "categoryId": 3, "__proto__": { "notes": "x" }, "constructor[prototype][y]": 1 }',
    );
    expect((await post(ProductForm, db.em, 1, body)).writes).toHaveLength(1);
    expect([await product(1), await product(2)]).toMatchObject([
      { name: 'New', notes: null, categoryId: 1 },
      { name: 'Ball' },
    ]);
    expect('y' in {}).toBe(false);
    expect(
      (
        await post(defineForm(Product, { fields: { id: true, name: true } }), db.em, 1, {
          id: 2,
          name: 'x',
        })
      ).codes,
    ).toEqual({ id: 'read_only' });
  });

  it('leaves the entity untouched when any field is invalid', async () => {
    const entity = await product();
    const before = structuredClone(entity);
    const form = ProductForm.bind(db.em, entity).setData({
      name: 'Fine',
      tags: [3],
      price: 'dear',
    });
    expect(await form.isValid()).toBe(false);
    expect(structuredClone(entity)).toEqual(before);
    expect(() => form.getData()).toThrow(/no valid data/);
  });

  it('supports bind, setData, isValid and em.save, keeping soft-deleted relations', async () => {
    await db.em.softDelete(Category, 1);
    await db.em.softDelete(Tag, 1);
    const entity = await db.em.findOneOrFail(Product, {
      where: { id: 1 },
      relations: { category: true, tags: true },
    });
    const form = ProductForm.bind(db.em, entity);
    form.setData(pageOf(await form.render()).body({ name: 'Bound', tags: [1, 3] }));
    expect(await form.isValid()).toBe(true);
    await db.em.save(entity);
    expect([await product(), await tagsOf(db.em, 1)]).toMatchObject([
      { name: 'Bound', categoryId: 1 },
      [1, 3],
    ]);
  });

  it('does not revert newer values when an outdated or partial entity is bound', async () => {
    const entity = await db.em.findOneOrFail(Product, {
      where: { id: 1, tags: { id: 1 } },
      relations: { tags: true },
    });
    await db.em.update(Product, 1, { notes: 'newer', name: 'Newer' });
    expect((await ProductForm.bind(db.em, entity).submit({ name: 'Hammer' })).ok).toBe(true);
    expect([await product(), await tagsOf(db.em, 1)]).toMatchObject([
      { name: 'Hammer', notes: 'newer' },
      [1, 2],
    ]);
  });

  it('stores what the application sets on the entity', async () => {
    const NameForm = defineForm(Product, { fields: { name: true } });
    const form = await open(NameForm, db.em, 1);
    form.entity.notes = 'stamped';
    await form.submit({ name: 'Hammer' });
    expect((await product()).notes).toBe('stamped');

    const values = {
      categoryId: 2,
      tags: [await db.em.findOneByOrFail(Tag, { id: 4 })],
      manual: { title: 'How to' } as any,
    };
    const created = NameForm.create(db.em, { values });
    await created.submit({ name: 'Kite' });
    expect(
      await db.em.findOne(Product, {
        where: { id: created.entity.id },
        relations: { tags: true, manual: true },
      }),
    ).toMatchObject({ categoryId: 2, tags: [{ id: 4 }], manual: { title: 'How to' } });
  });

  it('can be submitted again after saving, and then edits the same row', async () => {
    const form = ProductForm.create(db.em);
    await form.submit({ name: 'One' });
    expect(
      (await form.submit(pageOf(await form.render()).body({ name: 'Two', tags: [1] }))).ok,
    ).toBe(true);
    expect((await form.submit({ tags: [2] })).ok).toBe(true);
    expect([
      await db.em.count(Product),
      (await product(form.entity.id)).name,
      await tagsOf(db.em, form.entity.id),
    ]).toEqual([4, 'Two', [2]]);
  });

  it('never shows a select: false column, and keeps it unless something is typed', async () => {
    const SecretForm = defineForm(Product, { fields: { name: true, secret: true } });
    const secret = async () =>
      (await db.em.findOneOrFail(Product, { where: { id: 1 }, select: { id: true, secret: true } }))
        .secret;
    expect(await (await open(SecretForm, db.em, 1)).render()).not.toContain('hush');
    await edit(SecretForm, db.em, 1, { name: 'Other' });
    expect(await secret()).toBe('hush');
    await edit(SecretForm, db.em, 1, { secret: 'new' });
    expect(await secret()).toBe('new');
    expect(
      (
        await show(
          defineForm(Product, { fields: { secret: field({ writeOnly: false }) } }),
          db.em,
          1,
        )
      )
        .body()
        .get('secret'),
    ).toBe('new');
    await post(SecretForm, db.em, 1, { secret: null });
    expect(await secret()).toBe(null);
  });

  it('joins the open transaction and rolls back with it', async () => {
    const attempt = db.em.transaction(async () => {
      await edit(ProductForm, db.em, 1, { name: 'Gone', tags: [] });
      expect((await product()).name).toBe('Gone');
      throw new Error('undo');
    });
    await expect(attempt).rejects.toThrow('undo');
    expect([(await product()).name, await tagsOf(db.em, 1)]).toEqual(['Hammer', [1, 2]]);
  });

  it('finds no row for an id that is unknown, malformed or soft-deleted', async () => {
    await db.em.softDelete(Tag, 2);
    for (const id of [
      99,
      2,
      '1abc',
      '1e0',
      '',
      true,
      ['1'],
      {},
      null,
      undefined,
      '99999999999999999999',
    ])
      expect(await TagForm.load(db.em, id)).toBe(null);
    expect((await TagForm.load(db.em, ' 1'))?.entity.name).toBe('red');
  });

  describe('unique keys', () => {
    it('are checked against soft-deleted rows too, and not against the row itself', async () => {
      await db.em.softDelete(Tag, 2);
      expect(await post(TagForm, db.em, undefined, { name: 'green' })).toMatchObject({
        codes: { name: 'unique' },
        writes: [],
      });
      expect((await post(TagForm, db.em, 1, { name: 'RED' })).codes).toEqual({});
    });

    it.runIf(platform === 'mysql')('follow the collation', async () => {
      expect(await post(TagForm, db.em, undefined, { name: 'RÉD' })).toMatchObject({
        codes: { name: 'unique' },
        writes: [],
      });
    });

    it('give a field message to whoever loses a race, and leave the entity as it was', async () => {
      const form = TagForm.create(db.em).setData({ name: 'pink' });
      expect(await form.isValid()).toBe(true);
      await db.em.insert(Tag, { name: 'pink' });
      expect(await form.save()).toMatchObject({
        ok: false,
        messages: { name: [{ code: 'unique' }] },
      });
      expect(form.entity).toEqual(new Tag());
      expect(
        pageOf(await form.render())
          .body()
          .get('name'),
      ).toBe('pink');
    });
  });

  it.each([
    ['category', Category, 3, 3],
    ['tags', Tag, 4, [4]],
  ] as const)(
    'gives a message on %s when the chosen row vanishes before saving',
    async (name, entity, id, value) => {
      const form = (await open(ProductForm, db.em, 1)).setData({ name: 'Late', [name]: value });
      expect(await form.isValid()).toBe(true);
      await db.em.delete(entity, id);
      expect(await form.save()).toMatchObject({
        ok: false,
        messages: { [name]: [{ code: 'invalid_choice' }] },
      });
      expect([(await product()).name, form.entity.name, await tagsOf(db.em, 1)]).toEqual([
        'Hammer',
        'Hammer',
        [1, 2],
      ]);
    },
  );

  it('takes back the generated key of an insert that is rolled back, and inserts on the next try', async () => {
    const form = ProductForm.create(db.em).setData({ name: 'Kite', tags: [4] });
    await form.isValid();
    await db.em.delete(Tag, 4);
    expect([(await form.save()).ok, form.entity.id, await db.em.count(Product)]).toEqual([
      false,
      undefined,
      3,
    ]);
    expect((await form.submit({ name: 'Kite', tags: [3] })).ok).toBe(true);
    expect([(await product(form.entity.id)).name, await tagsOf(db.em, form.entity.id)]).toEqual([
      'Kite',
      [3],
    ]);
  });

  it('keeps one save when another beside it in the same transaction is refused', async () => {
    const forms = [
      TagForm.create(db.em).setData({ name: 'pink' }),
      TagForm.create(db.em).setData({ name: 'pink' }),
      TagForm.create(db.em).setData({ name: 'grey' }),
    ];
    for (const form of forms) await form.isValid();
    const results = await db.em.transaction(() => Promise.all(forms.map((form) => form.save())));
    expect([results.map(({ ok }) => ok), await db.em.count(Tag)]).toEqual([[true, false, true], 6]);
  });

  describe('a row changed since it was rendered', () => {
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
      expect((await post(Keyed, db.em, 1, (await show(ShortForm, db.em, 1)).body())).codes).toEqual(
        { _form: 'stale' },
      );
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
  });
});
