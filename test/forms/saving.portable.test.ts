import { defineForm, field } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { edit, open, post, show, tagsOf, useShop } from './support/harness.js';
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

  it('writes nothing for an unchanged form, nor for another spelling of a value', async () => {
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

  it('takes an absent checkbox or list as off only when a browser sent it', async () => {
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
      '{ "id": 2, "name": "New", "secret": "x", "categoryId": 3, ' +
        '"__proto__": { "notes": "x" }, "constructor[prototype][y]": 1 }',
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
});
