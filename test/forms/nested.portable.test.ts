import { collection, defineForm, fieldset } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { edit, linesOf, open, post, show, useShop, watch } from './support/harness.js';
import { pageOf } from './support/page.js';
import { Category, Invoice, Line, Manual, Product } from './support/shop.js';

const invoiceForm = (options: object = {}) =>
  defineForm(Invoice, {
    fields: {
      title: true,
      lines: collection({ fields: { product: true, quantity: true }, ...options }),
    },
  });
const InvoiceForm = invoiceForm({ allowRemove: true, extra: 1 });

describe.each(PLATFORMS)('nested rows on %s', (platform) => {
  const db = useShop(platform);

  it('ignores the blank row and writes nothing when unchanged', async () => {
    const page = await show(InvoiceForm, db.em, 1);
    expect(page.control('lines[2][quantity]').attributes).not.toHaveProperty('required');
    expect(await post(InvoiceForm, db.em, 1, page.body())).toMatchObject({
      result: { ok: true },
      writes: [],
    });
  });

  it('edits, removes and adds rows in one submission', async () => {
    const { codes, writes, entity } = await edit(InvoiceForm, db.em, 1, {
      'lines[0][_remove]': 1,
      'lines[1][quantity]': 7,
      'lines[2][product]': 1,
      'lines[2][quantity]': 9,
    });
    expect([codes, writes.length, await linesOf(db.em, 1)]).toEqual([
      {},
      3,
      [
        [2, 7],
        [1, 9],
      ],
    ]);
    expect(JSON.parse(JSON.stringify(entity)).lines).toMatchObject([
      { id: 2 },
      { id: expect.any(Number), product: { name: 'Hammer' } },
    ]);
  });

  it('creates a parent with its rows', async () => {
    const { entity } = await post(InvoiceForm, db.em, undefined, {
      title: 'New',
      lines: [
        { product: 3, quantity: '2' },
        { product: { id: 1 }, quantity: 1 },
      ],
    });
    expect(await linesOf(db.em, entity.id)).toEqual([
      [3, 2],
      [1, 1],
    ]);
  });

  it('matches rows by key, and keeps those that the body leaves out', async () => {
    expect(
      (await post(InvoiceForm, db.em, 1, { lines: [{ id: '2', quantity: 5 }] })).writes,
    ).toHaveLength(1);
    expect((await post(InvoiceForm, db.em, 1, { lines: [] })).writes).toEqual([]);
    expect(await linesOf(db.em, 1)).toEqual([
      [1, 1],
      [2, 5],
    ]);
  });

  it.each([
    [{ id: 3, quantity: 9 }, 'not_owned'],
    [{ _key: '3', _remove: '1' }, 'not_owned'],
    [{ id: '1abc', product: 3, quantity: 9 }, 'not_owned'],
    [{ id: 1, quantity: 9 }, 'duplicate_row'],
    [{ id: 2, _remove: true }, 'cannot_remove'],
    [{ product: 3, quantity: 9 }, 'cannot_add'],
    ['text', 'invalid_type'],
  ])('refuses the row %j as %s', async (row, code) => {
    expect(
      await post(invoiceForm({ allowAdd: false }), db.em, 1, { lines: [{ id: 1 }, row] }),
    ).toMatchObject({ codes: { 'lines[1]': code }, writes: [] });
  });

  it('counts rows', async () => {
    const Bounded = invoiceForm({ min: 2, max: 2, allowRemove: true });
    expect((await edit(Bounded, db.em, 1, { 'lines[0][_remove]': 1 })).codes).toEqual({
      lines: 'too_few_rows',
    });
    expect((await post(Bounded, db.em, 1, { lines: [{ product: 3, quantity: 1 }] })).codes).toEqual(
      { lines: 'too_many_rows' },
    );
    expect((await show(Bounded, db.em)).control('lines[1][quantity]')).toBeDefined();
  });

  it('finds a clash of a composite unique key among the rows', async () => {
    expect(
      await edit(InvoiceForm, db.em, 1, { 'lines[2][product]': 2, 'lines[2][quantity]': 1 }),
    ).toMatchObject({ codes: { 'lines[2][product]': 'unique' }, writes: [] });
    const LineForm = defineForm(Line, { fields: { invoice: true, product: true } });
    expect(await post(LineForm, db.em, 3, { invoice: 1 })).toMatchObject({
      codes: { invoice: 'unique', product: 'unique' },
      writes: [],
    });
  });

  it('lets a row take the unique value that another gives up, but swaps no keys', async () => {
    expect(
      (
        await edit(InvoiceForm, db.em, 1, {
          'lines[0][product]': 2,
          'lines[1][product]': 3,
          'lines[2][product]': 1,
          'lines[2][quantity]': 9,
        })
      ).codes,
    ).toEqual({});
    expect(
      Object.values(
        (await edit(InvoiceForm, db.em, 1, { 'lines[0][product]': 3, 'lines[1][product]': 2 }))
          .codes,
      ),
    ).toEqual(['unique']);
    expect(await linesOf(db.em, 1)).toEqual([
      [2, 1],
      [3, 2],
      [1, 9],
    ]);
  });

  it('shows messages and input under the numbers the rows were submitted with', async () => {
    const { form, codes } = await edit(InvoiceForm, db.em, 1, {
      'lines[7][quantity]': 'many',
      'lines[1][_remove]': 1,
    });
    expect(codes).toEqual({
      'lines[7][product]': 'required',
      'lines[7][quantity]': 'invalid_number',
    });
    const page = pageOf(await form.render());
    expect(page.control('lines[7][quantity]').attributes).toMatchObject({
      value: 'many',
      'aria-invalid': 'true',
    });
    await post(
      InvoiceForm,
      db.em,
      1,
      page.body({ 'lines[7][quantity]': 4, 'lines[7][product]': 3 }),
    );
    expect(await linesOf(db.em, 1)).toEqual([
      [1, 1],
      [3, 4],
    ]);
  });

  it.each([
    ['edited', () => db.em.update(Line, 2, { quantity: 8 })],
    ['deleted', () => db.em.delete(Line, 2)],
    ['added', () => db.em.insert(Line, { invoice: { id: 1 }, product: { id: 3 }, quantity: 1 })],
  ])('is stale when a row was %s meanwhile', async (_, change) => {
    const body = (await show(InvoiceForm, db.em, 1)).body({ 'lines[0][quantity]': 5 });
    const early = await open(InvoiceForm, db.em, 1);
    await change();
    expect((await post(InvoiceForm, db.em, 1, body)).codes).toEqual({ _form: 'stale' });
    expect(await early.submit(body)).toMatchObject({ messages: { _form: [{ code: 'stale' }] } });
  });

  it('deletes no child when an entity loaded with some of them goes to em.save', async () => {
    const invoice = await db.em.findOneOrFail(Invoice, {
      where: { id: 1, lines: { quantity: 1 } },
      relations: { lines: true },
    });
    const [first] = invoice.lines;
    expect(
      await InvoiceForm.bind(db.em, invoice)
        .setData({
          lines: [
            { id: 1, quantity: 6 },
            { product: 3, quantity: 3 },
          ],
        })
        .isValid(),
    ).toBe(true);
    await db.em.save(invoice);
    expect([first!.quantity, await linesOf(db.em, 1)]).toEqual([
      6,
      [
        [1, 6],
        [2, 2],
        [3, 3],
      ],
    ]);
  });

  it('says so, and saves nothing, when a row to remove is still referred to', async () => {
    const CategoryForm = defineForm(Category, {
      fields: {
        name: true,
        products: collection({ allowRemove: true, fields: { name: true, tags: true } }),
      },
    });
    const { codes, entity } = await edit(CategoryForm, db.em, 1, {
      name: 'Renamed',
      'products[0][_remove]': 1,
    });
    expect([codes, entity.name, entity.products.length]).toEqual([
      { 'products[0]': 'in_use' },
      'Tools',
      1,
    ]);
    expect((await db.em.findOneByOrFail(Category, { id: 1 })).name).toBe('Tools');
  });

  it('reads and checks any number of rows with the same statements', async () => {
    const count = async () =>
      (
        await watch(db.em, async () =>
          (await open(InvoiceForm, db.em, 2))
            .setData((await show(InvoiceForm, db.em, 2)).body({ 'lines[0][product]': 2 }))
            .isValid(),
        )
      ).statements.length;
    const few = await count();
    await db.em.insert(
      Product,
      Array.from({ length: 30 }, (_, index) => ({ name: `Part ${index}` })),
    );
    await db.em.insert(
      Line,
      (await db.em.find(Product, { order: { id: 'ASC' } }))
        .slice(3)
        .map((product) => ({ invoice: { id: 2 }, product, quantity: 1 })),
    );
    expect(await count()).toBe(few);
  });

  it('creates a to-one child only once it is filled in, and then edits it', async () => {
    const WithManual = defineForm(Product, {
      fields: { manual: fieldset({ fields: { title: true } }) },
    });
    expect(await edit(WithManual, db.em, 1)).toMatchObject({ codes: {}, writes: [] });
    await edit(WithManual, db.em, 1, { 'manual[title]': 'One' });
    await post(WithManual, db.em, 1, { manual: { id: 99, title: 'Two' } });
    expect(await db.em.find(Manual, { relations: { product: true } })).toMatchObject([
      { title: 'Two', product: { id: 1 } },
    ]);
    expect((await post(WithManual, db.em, 1, { manual: null })).codes).toEqual({
      manual: 'cannot_remove',
    });
  });

  it('creates a child that holds the foreign key', async () => {
    const WithProduct = defineForm(Manual, {
      fields: { title: true, product: fieldset({ fields: { name: true } }) },
    });
    await edit(WithProduct, db.em, undefined, { title: 'Guide', 'product[name]': 'Tent' });
    expect(await db.em.find(Manual, { relations: { product: true } })).toMatchObject([
      { title: 'Guide', product: { name: 'Tent' } },
    ]);
  });
});
