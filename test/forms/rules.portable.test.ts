import {
  collection,
  defineForm,
  field,
  fieldset,
  noObjectExists,
  objectExists,
  objectSelect,
  uniqueObject,
} from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { PLATFORMS } from '../support/database.js';
import { edit, open, post, show, tagsOf, useShop } from './support/harness.js';
import { Category, Invoice, Product, Tag } from './support/shop.js';

describe.each(PLATFORMS)('rules on %s', (platform) => {
  const db = useShop(platform);
  const codes = async (
    definition: any,
    body: unknown,
    id: number | undefined = 1,
    options?: object,
  ) => (await post(definition, db.em, id, body, options)).codes;

  it('requires what is NOT NULL and has no default', async () => {
    const Plain = defineForm(Product, {
      fields: { name: true, price: true, notes: field({ required: true }) },
    });
    expect((await post(Plain, db.em, undefined, { name: ' ' })).codes).toEqual({
      name: 'required',
      notes: 'required',
    });
    expect(await codes(Plain, { price: '', notes: 'x' })).toEqual({ price: 'required' });
    await post(defineForm(Product, { fields: { name: field({ required: false }) } }), db.em, 1, {
      name: '',
    });
    expect((await db.em.findOneByOrFail(Product, { id: 1 })).name).toBe('');
  });

  it('runs field validators on converted values, and form validators once those hold', async () => {
    const Checked = defineForm(Product, {
      fields: {
        name: field({
          validators: [
            (name) =>
              name.includes('!') ? { code: 'shouting', message: 'Calm down.' } : undefined,
          ],
        }),
        category: objectSelect({ validators: [async (category) => category.name !== 'Toys'] }),
        size: fieldset({
          fields: { width: true, height: true },
          validators: [
            ({ width, height }) =>
              width! > height! ? { field: 'width', message: 'Too wide.' } : undefined,
          ],
        }),
      },
      validators: [
        ({ name, category }, { entity }) =>
          name === category?.name
            ? `${entity.name} cannot be named after its category.`
            : undefined,
      ],
    });
    expect(
      await codes(Checked, { name: 'Hi!', category: 2, size: { width: '10', height: '9' } }),
    ).toEqual({ name: 'shouting', category: 'invalid', 'size[width]': 'custom' });
    expect((await post(Checked, db.em, 1, { name: 'Tools' })).result).toEqual({
      ok: false,
      messages: {
        _form: [{ code: 'custom', message: 'Hammer cannot be named after its category.' }],
      },
    });
  });

  it('takes any Standard Schema, and holds its output to the column', async () => {
    const Schemas = defineForm(Invoice, {
      fields: {
        title: field({
          validators: [
            z
              .string()
              .min(3)
              .transform((title) => title.repeat(2)),
          ],
        }),
        lines: collection({ fields: { quantity: true } }),
      },
      validators: [z.object({ lines: z.array(z.object({ quantity: z.number().max(5) })) })],
    });
    expect([
      await codes(Schemas, { title: 'ab' }),
      await codes(Schemas, { title: 'x'.repeat(20) }),
    ]).toEqual([{ title: 'schema' }, { title: 'too_long' }]);
    expect(await codes(Schemas, { 'lines[4][id]': 2, 'lines[4][quantity]': 6 })).toEqual({
      'lines[4][quantity]': 'schema',
    });
    expect((await post(Schemas, db.em, 1, { title: 'abc' })).entity.title).toBe('abcabc');
  });

  it('checks unmapped inputs and keeps them off the entity', async () => {
    const Confirmed = defineForm(Product, {
      fields: { secret: field({ element: 'password' }) },
      unmapped: {
        again: field({ element: 'password' }),
        terms: field({ element: 'checkbox', required: true }),
      },
      validators: [
        ({ secret, again }) => secret === again || { field: 'again', message: 'They differ.' },
      ],
    });
    expect((await edit(Confirmed, db.em, 1, { secret: ' p', again: ' p' })).codes).toEqual({
      terms: 'required',
    });
    const refused = await edit(Confirmed, db.em, 1, { secret: 'typed', again: 'other', terms: 1 });
    expect(refused.codes).toEqual({ again: 'custom' });
    expect(await refused.form.render()).not.toContain('typed');
    const { form, entity } = await edit(Confirmed, db.em, 1, {
      secret: ' p',
      again: ' p',
      terms: 1,
    });
    expect([form.getData(), 'again' in entity]).toEqual([
      { secret: ' p', again: ' p', terms: true },
      false,
    ]);
  });

  it('shows validators and getData nothing of a password that was left alone', async () => {
    const Account = defineForm(Product, {
      fields: {
        name: true,
        secret: field({ element: 'password', validators: [z.string().min(8)] }),
      },
      unmapped: { again: field({ element: 'password' }) },
      validators: [
        ({ secret, again }) => secret === again || { field: 'again', message: 'They differ.' },
      ],
    });
    const { codes, form, writes } = await edit(Account, db.em, 1, { name: 'Renamed' });
    expect([codes, writes.length]).toEqual([{}, 1]);
    expect(form.getData()).toEqual({ name: 'Renamed' });
    expect((await edit(Account, db.em, 1, { secret: 'short' })).codes).toEqual({
      secret: 'schema',
    });
    expect((await edit(Account, db.em, 1, { secret: 'long enough' })).codes).toEqual({
      again: 'custom',
    });
  });

  it('limits a column to its valueOptions, but keeps a stored value outside them', async () => {
    const Listed = defineForm(Product, {
      fields: { price: field({ valueOptions: [{ value: 5, label: 'Five' }] }), notes: true },
    });
    expect((await show(Listed, db.em, 1)).options('price')).toEqual([
      ['12.50', '12.50'],
      ['5.00', 'Five'],
    ]);
    expect([
      await codes(Listed, { price: 6 }),
      (await edit(Listed, db.em, 1, { notes: 'x' })).codes,
      await codes(Listed, { price: 5 }),
    ]).toEqual([{ price: 'invalid_choice' }, {}, {}]);
  });

  it('never writes a read-only field', async () => {
    const Shown = defineForm(Product, {
      fields: {
        name: field({ readOnly: true }),
        active: field({ readOnly: true }),
        tags: objectSelect({ readOnly: true }),
      },
    });
    expect(await edit(Shown, db.em, 1, { name: 'Other' })).toMatchObject({ codes: {}, writes: [] });
  });

  it('shows, checks and writes only the validation group', async () => {
    const Steps = defineForm(Product, {
      fields: { name: true, price: true, active: true, tags: true },
      groups: { first: ['name'] },
    });
    expect([...(await show(Steps, db.em, 1, { validationGroup: 'first' })).body().keys()]).toEqual([
      '_form',
      'name',
    ]);
    expect(
      (await edit(Steps, db.em, 1, { name: 'Step', price: 'bad' }, { validationGroup: 'first' }))
        .writes,
    ).toHaveLength(1);
    expect([
      (await db.em.findOneByOrFail(Product, { id: 1 })).active,
      await tagsOf(db.em, 1),
    ]).toEqual([true, [1, 2]]);
    const form = await open(Steps, db.em, 1);
    expect(
      await form.setData({ name: '', price: 'bad' }).setValidationGroup(['price']).isValid(),
    ).toBe(false);
    expect(Object.keys(form.messages)).toEqual(['price']);
    expect(() => form.setValidationGroup(['prize'])).toThrow(/Did you mean "price"/);
  });

  it('has objectExists, noObjectExists and uniqueObject', async () => {
    const withName = (validator: any) =>
      defineForm(Product, { fields: { name: field({ validators: [validator] }) } });
    await db.em.softDelete(Tag, 2);
    const tag = { target: Tag, fields: 'name' } as const;
    const outcomes = (validator: unknown, names: string[]) =>
      Promise.all(
        names.map(
          async (name) =>
            await (await open(withName(validator), db.em, 1)).setData({ name }).isValid(),
        ),
      );
    expect(await outcomes(objectExists(tag), ['red', 'green', 'pink'])).toEqual([
      true,
      false,
      false,
    ]);
    expect(await outcomes(objectExists({ target: Tag, fields: 'id' }), ['1', '1abc'])).toEqual([
      true,
      false,
    ]);
    expect(
      await outcomes(objectExists({ target: Category, fields: 'name', where: { tenant: 2 } }), [
        'Foreign',
        'Toys',
      ]),
    ).toEqual([true, false]);
    expect(await outcomes(noObjectExists(tag), ['red', 'green', 'pink'])).toEqual([
      false,
      false,
      true,
    ]);
    expect(await outcomes(uniqueObject(), ['Hammer', 'Ball', 'Saw'])).toEqual([true, false, true]);

    const PerCategory = defineForm(Product, {
      fields: { name: true, category: true },
      validators: [uniqueObject({ fields: ['name', 'category'] })],
    });
    expect([
      await codes(PerCategory, { name: 'Ball', category: 2 }),
      await codes(PerCategory, { name: 'Ball' }),
    ]).toEqual([{ name: 'object_not_unique' }, {}]);
  });

  it('words messages by field, by form or through a translator', async () => {
    const Worded = defineForm(Product, {
      fields: {
        name: field({ label: 'Titel', messages: { too_long: '{label}: höchstens {max}' } }),
        price: true,
        category: true,
      },
      messages: { invalid_number: ({ label }) => `${label}?` },
    });
    const translate = ({ code }: { code: string }) =>
      ({ invalid_choice: 'Unbekannt', text_submit: 'Speichern' })[code];
    const { form } = await post(
      Worded,
      db.em,
      1,
      { name: 'x'.repeat(31), price: 'x', category: 9 },
      { translate },
    );
    expect(Object.values(form.messages).map(([first]) => first!.message)).toEqual([
      'Titel: höchstens 30',
      'Price?',
      'Unbekannt',
    ]);
    expect(await form.render()).toContain('>Speichern<');
  });
});
