import { EntitySchema } from 'typeorm';
import {
  defineForm,
  EntityHydrator,
  field,
  objectSelect,
  uniqueObject,
} from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { edit, post, useDatabase } from './support/harness.js';

type Row = Record<string, any>;
const text = { type: 'varchar', length: 20 } as const;
const Town = new EntitySchema<Row>({
  name: 'town',
  columns: { code: { ...text, primary: true }, name: { ...text, unique: true } },
});
const Shop = new EntitySchema<Row>({
  name: 'shop',
  columns: { id: { type: 'int', primary: true } },
  relations: {
    town: { type: 'many-to-one', target: 'town', createForeignKeyConstraints: false },
    served: {
      type: 'many-to-many',
      target: 'town',
      joinTable: { name: 'served' },
      createForeignKeyConstraints: false,
    },
  },
});

const TownForm = defineForm(Town, { fields: { name: true } });
const ShopForm = defineForm(Shop, { fields: { town: objectSelect({ search: true }) } });

describe.each(['latin1', 'utf8'])(
  'a MySQL table in %s, of which the mapping says nothing',
  (charset) => {
    const db = useDatabase('mysql', [Town, Shop], async (em) => {
      await em.query(`ALTER TABLE town CONVERT TO CHARACTER SET ${charset}`);
      await em.insert(Town, { code: 'k', name: 'Köln' });
      await em.query("INSERT INTO shop (id, townCode) VALUES (1, 'k'), (2, 'gone')");
    });

    it('finds nothing for text that it cannot hold', async () => {
      expect(await ShopForm.search(db.em, { field: 'town', q: 'öl' })).toEqual({
        options: [{ value: 'k', label: 'Köln' }],
        more: false,
      });
      expect(await ShopForm.search(db.em, { field: 'town', q: '🎸' })).toEqual({
        options: [],
        more: false,
      });
      expect(await TownForm.load(db.em, '🎸')).toBe(null);
      expect((await post(ShopForm, db.em, 1, { town: '🎸' })).codes).toEqual({
        town: 'invalid_choice',
      });
      await expect(new EntityHydrator(db.em, Shop).hydrate({ town: '🎸' })).rejects.toMatchObject({
        code: 'HYDRATION_FAILED',
      });
    });

    it('refuses such text on its field', async () => {
      for (const definition of [
        TownForm,
        defineForm(Town, { fields: { name: field({ validators: [uniqueObject()] }) } }),
      ]) {
        expect((await edit(definition, db.em, 'k', { name: '🎸' })).codes).toEqual({
          name: 'does_not_fit',
        });
      }
    });

    it('is not held up by a link that points nowhere', async () => {
      await db.em.query("INSERT INTO served (shopId, townCode) VALUES (1, 'gone')");
      expect(
        (await edit(defineForm(Shop, { fields: { served: true } }), db.em, 1, { served: ['k'] }))
          .codes,
      ).toEqual({});
      expect(await db.em.query('SELECT townCode FROM served ORDER BY townCode')).toEqual([
        { townCode: 'gone' },
        { townCode: 'k' },
      ]);
    });

    it('keeps a foreign key that points nowhere', async () => {
      expect(await edit(ShopForm, db.em, 2)).toMatchObject({ codes: {}, writes: [] });
    });
  },
);
