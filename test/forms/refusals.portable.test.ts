import { defineForm } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { open, post, tagsOf, useShop } from './support/harness.js';
import { pageOf } from './support/page.js';
import { Category, Product, Tag } from './support/shop.js';

const ProductForm = defineForm(Product, { fields: { name: true, category: true, tags: true } });
const TagForm = defineForm(Tag, { fields: { name: true } });

describe.each(PLATFORMS)('what the database refuses on %s', (platform) => {
  const db = useShop(platform);
  const product = (id = 1) => db.em.findOneByOrFail(Product, { id });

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

  it('takes back the key of a rolled-back insert, and inserts on the next try', async () => {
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
});
