import { EntitySchema } from 'typeorm';
import { collection, defineForm, objectSelect } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { post, show, useDatabase } from './support/harness.js';

type Row = Record<string, any>;
const key = { type: 'int', primary: true } as const;
const Shop = new EntitySchema<Row>({
  name: 'shop',
  columns: { id: key, name: { type: String } },
  relations: { boxes: { type: 'one-to-many', target: 'box', inverseSide: 'shop' } },
});
const Shelf = new EntitySchema<Row>({
  name: 'shelf',
  columns: { shopId: key, no: key, name: { type: String } },
});
const Box = new EntitySchema<Row>({
  name: 'box',
  columns: { id: { ...key, generated: true }, shopId: { type: 'int' }, shelfNo: { type: 'int' } },
  relations: {
    shop: { type: 'many-to-one', target: 'shop', joinColumn: { name: 'shopId' } },
    shelf: {
      type: 'many-to-one',
      target: 'shelf',
      joinColumn: [
        { name: 'shopId', referencedColumnName: 'shopId' },
        { name: 'shelfNo', referencedColumnName: 'no' },
      ],
    },
  },
});

const OWN = '["1","1"]';
const FOREIGN = '["2","1"]';
const REFUSED = { codes: { shelf: 'invalid_choice' }, writes: [] };
const withShelf = (options = {}) => defineForm(Box, { fields: { shelf: objectSelect(options) } });
const labelsOf = (options: unknown[][]) => options.map(([, label]) => label).filter(Boolean);

describe.each(PLATFORMS)('a choice that shares a column with its row, on %s', (platform) => {
  const db = useDatabase(platform, [Shop, Shelf, Box], async (em) => {
    await em.insert(Shop, [
      { id: 1, name: 'North' },
      { id: 2, name: 'South' },
    ]);
    await em.insert(Shelf, [
      { shopId: 1, no: 1, name: 'Own' },
      { shopId: 2, no: 1, name: 'Foreign' },
    ]);
  });

  it.each([
    [{ shopId: 1 }, {}],
    [{ shop: { id: 1 } }, {}],
    [{ shopId: 1 }, { findMethod: { name: 'find' } }],
  ])('neither offers nor accepts what contradicts the preset %j (%j)', async (values, options) => {
    const [form, opening] = [withShelf(options), { values } as object];
    expect(labelsOf((await show(form, db.em, undefined, opening)).options('shelf'))).toEqual([
      'Own',
    ]);
    expect(await post(form, db.em, undefined, { shelf: FOREIGN }, opening)).toMatchObject(REFUSED);
    expect((await post(form, db.em, undefined, { shelf: OWN }, opening)).codes).toEqual({});
    expect(await db.em.find(Box)).toMatchObject([{ shopId: 1, shelfNo: 1 }]);
  });

  it('offers all without a preset, and then keeps the stored row in its shop', async () => {
    expect(labelsOf((await show(withShelf(), db.em)).options('shelf'))).toEqual(['Own', 'Foreign']);
    const { entity } = await post(withShelf(), db.em, undefined, { shelf: OWN });
    expect(labelsOf((await show(withShelf(), db.em, entity.id)).options('shelf'))).toEqual(['Own']);
    expect(await post(withShelf(), db.em, entity.id, { shelf: FOREIGN })).toMatchObject(REFUSED);
  });

  it('must agree with the field that sets the shared column', async () => {
    const Both = defineForm(Box, { fields: { shop: true, shelf: true } });
    expect(await post(Both, db.em, undefined, { shop: 1, shelf: FOREIGN })).toMatchObject(REFUSED);
    const { entity } = await post(Both, db.em, undefined, { shop: 1, shelf: OWN });
    expect(await post(Both, db.em, entity.id, { shop: 2 })).toMatchObject(REFUSED);
    expect((await post(Both, db.em, entity.id, { shop: 2, shelf: FOREIGN })).codes).toEqual({});
  });

  it("holds a collection's new row to its parent", async () => {
    const Boxes = defineForm(Shop, {
      fields: { boxes: collection({ fields: { shelf: true }, extra: 1 }) } as object,
    });
    expect(labelsOf((await show(Boxes, db.em, 1)).options('boxes[0][shelf]'))).toEqual(['Own']);
    expect((await post(Boxes, db.em, 1, { boxes: [{ shelf: FOREIGN }] })).codes).toEqual({
      'boxes[0][shelf]': 'invalid_choice',
    });
  });

  it('narrows a search in the same way', async () => {
    const Searched = withShelf({ search: true });
    const { fields } = await Searched.create(db.em, { values: { shopId: 1 } }).describe();
    expect((await Searched.search(db.em, { ...fields[0]?.search }))?.options).toEqual([
      { value: OWN, label: 'Own' },
    ]);
  });
});
