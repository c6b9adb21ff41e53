import { defineForm, objectSelect } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { edit, post, show, tagsOf, useShop } from './support/harness.js';
import { Category, Invoice, Manual, Product, Tag } from './support/shop.js';

describe.each(PLATFORMS)('choices from the inverse side on %s', (platform) => {
  const db = useShop(platform);

  it('links many-to-many', async () => {
    await edit(defineForm(Tag, { fields: { products: true } }), db.em, 1, { products: [2, 3] });
    expect([await tagsOf(db.em, 1), await tagsOf(db.em, 2), await tagsOf(db.em, 3)]).toEqual([
      [2],
      [1],
      [1],
    ]);
  });

  it("adopts and releases children, but takes another parent's only with allowMove", async () => {
    const Members = defineForm(Category, { fields: { products: true } });
    const parents = async () =>
      (await db.em.find(Product, { order: { id: 'ASC' } })).map(({ categoryId }) => categoryId);
    expect((await show(Members, db.em, 1)).options('products')).toEqual([
      ['1', 'Hammer'],
      ['3', 'Rope'],
    ]);
    expect((await edit(Members, db.em, 1, { products: [1, 2] })).codes).toEqual({
      products: 'invalid_choice',
    });
    await edit(Members, db.em, 1, { products: [3] });
    expect(await parents()).toEqual([null, 2, 1]);
    await edit(
      defineForm(Category, { fields: { products: objectSelect({ allowMove: true }) } }),
      db.em,
      1,
      { products: [2, 3] },
    );
    expect(await parents()).toEqual([null, 1, 1]);
  });

  it('sets a one-to-one', async () => {
    const { entity } = await edit(
      defineForm(Manual, { fields: { title: true, product: true } }),
      db.em,
      undefined,
      { title: 'Knots', product: 3 },
    );
    expect(
      await db.em.findOne(Product, { where: { id: 3 }, relations: { manual: true } }),
    ).toMatchObject({ manual: { id: entity.id } });
    expect(
      (
        await post(defineForm(Product, { fields: { manual: true } }), db.em, 1, {
          manual: entity.id,
        })
      ).codes,
    ).toEqual({ manual: 'unique' });
  });

  it('never deletes a child that cannot be without its parent', async () => {
    const Lines = defineForm(Invoice, {
      fields: { lines: objectSelect({ property: 'quantity' }) },
    });
    expect(await edit(Lines, db.em, 1, { lines: [1] })).toMatchObject({
      codes: { lines: 'cannot_remove' },
      writes: [],
    });
  });
});
