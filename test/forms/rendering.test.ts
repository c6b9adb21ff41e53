import {
  collection,
  defineForm,
  EntityHydrator,
  field,
  objectMultiCheckbox,
  objectRadio,
  objectSelect,
} from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { edit, open, show, useShop } from './support/harness.js';
import { pageOf } from './support/page.js';
import { Category, Invoice, Line, Product, Tag } from './support/shop.js';

const ProductForm = defineForm(Product, {
  fields: {
    name: field({ help: 'As printed' }),
    notes: true,
    price: true,
    active: true,
    size: true,
    category: objectRadio(),
    tags: objectMultiCheckbox(),
  },
});

describe('rendering', () => {
  const db = useShop('sqlite');

  it('takes elements and constraints from the mapping', async () => {
    const { control } = await show(ProductForm, db.em, 1);
    expect(control('name').attributes).toMatchObject({
      type: 'text',
      maxlength: '30',
      required: '',
      value: 'Hammer',
    });
    expect(control('price').attributes).toMatchObject({
      type: 'number',
      step: '0.01',
      min: '-999999.99',
      max: '999999.99',
      value: '12.50',
    });
    expect([
      control('notes').tag,
      control('active').attributes.type,
      control('size[width]').attributes.step,
    ]).toEqual(['textarea', 'checkbox', '1']);
    expect(
      (await show(ProductForm, db.em, 1, { locale: 'de' })).control('price').attributes,
    ).toMatchObject({ type: 'text', inputmode: 'decimal', value: '12,50' });
  });

  it("starts a new form with the columns' defaults and the given values", async () => {
    const body = pageOf(
      await ProductForm.create(db.em, { values: { name: 'Draft', categoryId: 2 } }).render(),
    ).body();
    expect(Object.fromEntries(body)).toMatchObject({
      name: 'Draft',
      price: '0.00',
      active: '1',
      category: '2',
    });
  });

  it('labels every control, and ties errors to it and to the summary', async () => {
    const page = pageOf(
      await (
        await edit(ProductForm, db.em, 1, { name: '', 'size[width]': 'x', tags: [9] })
      ).form.render(),
    );
    const ids = page.nodes.flatMap(({ attributes }) => attributes.id ?? []);
    const labelled = page.all('label').map(({ attributes }) => attributes.for);
    expect(new Set(ids).size).toBe(ids.length);
    expect(
      [...page.all('input'), ...page.all('textarea')].filter(
        ({ attributes }) => attributes.type !== 'hidden' && !labelled.includes(attributes.id),
      ),
    ).toEqual([]);

    const described = page
      .control('name')
      .attributes['aria-describedby']!.split(' ')
      .map((id) => page.nodes.find(({ attributes }) => attributes.id === id)!.text);
    expect([page.control('name').attributes['aria-invalid'], ...described]).toEqual([
      'true',
      'As printed',
      'This field is required.',
    ]);
    expect(
      page
        .all('a')
        .map(({ attributes, text }) => [
          ids.includes(attributes.href!.slice(1)),
          text.split(':')[0],
        ]),
    ).toEqual([
      [true, 'Name'],
      [true, 'Size, Width'],
      [true, 'Tags'],
    ]);
    expect(page.nodes.filter(({ attributes }) => attributes.role === 'alert')).toHaveLength(1);
  });

  it('keeps all stored and submitted text as text', async () => {
    const markup = `"'><b>&lt;`;
    await db.em.update(Product, 1, { name: markup, notes: `</textarea>${markup}` });
    await db.em.update(Category, 1, { name: markup, section: markup });
    await db.em.update(Tag, 1, { name: markup });
    const Everything = defineForm(Product, {
      fields: {
        name: field({ label: markup, help: markup }),
        notes: true,
        price: true,
        category: objectSelect({
          optgroupIdentifier: 'section',
          optionAttributes: { title: ({ name }) => name },
        }),
        tags: objectMultiCheckbox(),
      },
    });
    for (const edits of [{ price: markup, tags: [markup] }, { _form: markup }] as Record<
      string,
      string | string[]
    >[]) {
      const page = pageOf(
        await (
          await edit(Everything, db.em, 1, edits)
        ).form.render({ action: markup, submit: markup, csrf: { name: markup, value: markup } }),
      );
      expect([
        page.all('b'),
        page.body().get('name'),
        page.body().get(markup),
        page.options('category')[1],
      ]).toEqual([[], markup, markup, ['1', markup]]);
    }
  });

  it('puts class hooks on each kind of element', async () => {
    const { form } = await edit(ProductForm, db.em, 1, { name: '' });
    const page = pageOf(
      await form.render({
        classes: { form: 'f', control: 'c', invalid: 'bad', check: 'k', error: 'e', submit: 's' },
        attributes: { class: 'wide', novalidate: true },
      }),
    );
    const classes = [
      page.all('form')[0],
      page.control('name'),
      page.control('notes'),
      page.control('tags'),
      page.all('button')[0],
    ].map((node) => node!.attributes.class);
    expect(classes).toEqual(['f wide', 'c bad', 'c', 'k', 's']);
  });

  it('renders field by field', async () => {
    const { hidden, summary, fields } = await (await open(ProductForm, db.em, 1)).renderParts();
    expect([
      summary,
      [
        ...pageOf(hidden + fields.name)
          .body()
          .keys(),
      ],
    ]).toEqual(['', ['_form', 'name']]);
  });

  it('describes the same as plain data, whose token a client can submit', async () => {
    const InvoiceForm = defineForm(Invoice, {
      fields: { lines: collection({ fields: { product: true } }) },
    });
    const description = await (await open(InvoiceForm, db.em, 2)).describe();
    expect(JSON.parse(JSON.stringify(description))).toStrictEqual(description);
    const options = [
      { value: '1', label: 'Hammer', selected: true },
      { selected: false },
      { selected: false },
    ];
    expect(description.fields).toMatchObject([
      {
        element: 'collection',
        nextIndex: 1,
        rows: [
          {
            key: '3',
            fields: [{ name: 'lines[0][product]', required: true, value: '1', options }],
          },
        ],
      },
    ]);
    expect(
      (
        await (
          await open(InvoiceForm, db.em, 2)
        ).submit({ _form: description.token, lines: [{ _key: '3', product: '2' }] })
      ).ok,
    ).toBe(true);
  });
});

describe('a mistaken definition', () => {
  const db = useShop('sqlite');

  it.each([
    [
      // @ts-expect-error A misspelt field.
      () => defineForm(Product, { fields: { nmae: true } }),
      /Product\.nmae is not a mapped property. Did you mean "name"/,
    ],
    [
      // @ts-expect-error A misspelt field of a row.
      () => defineForm(Invoice, { fields: { lines: collection({ fields: { quantty: true } }) } }),
      /Invoice\.lines\.quantty.*"quantity"/,
    ],
    [
      // @ts-expect-error A misspelt property of the choices.
      () => defineForm(Product, { fields: { category: objectSelect({ property: 'nam' }) } }),
      /Category has no property "nam"/,
    ],
    [
      // @ts-expect-error A misspelt option.
      () => defineForm(Product, { fields: { category: objectSelect({ wehre: { tenant: 1 } }) } }),
      /no option "wehre". Did you mean "where"/,
    ],
    [
      () =>
        // @ts-expect-error A misspelt option of the search.
        defineForm(Product, { fields: { category: objectSelect({ search: { pagesize: 5 } }) } }),
      /Did you mean "pageSize"/,
    ],
    [
      // @ts-expect-error A misspelt limit.
      () => defineForm(Product, { fields: {}, limits: { listLenght: 5 } }),
      /Did you mean "listLength"/,
    ],
    // @ts-expect-error No list of fields.
    [() => defineForm(Product, {}), /list the fields/],
    [() => defineForm(Product, { fields: { category: true, categoryId: true } }), /one field/],
    [() => defineForm(Product, { fields: { name: objectSelect() } }), /a column, not a relation/],
    [() => defineForm(Product, { fields: { tags: collection({ fields: {} }) } }), /one-to-many/],
    [() => defineForm(Invoice, { fields: { lines: true } }), /Line has no toString/],
    [
      () => defineForm(Invoice, { fields: { lines: collection({ fields: { invoice: true } }) } }),
      /sets the parent itself/,
    ],
    [() => defineForm(Line, { fields: {}, timeZone: 'Mars/Olympus' }), /IANA time zone/],
    [() => defineForm(class Stray {}, { fields: {} }), /does not map Stray/],
  ])('is reported with its cause (%#)', (define, message) => {
    expect(() => define().create(db.em)).toThrow(message);
  });
});

describe('a mistaken call', () => {
  const db = useShop('sqlite');

  it.each<[() => unknown, RegExp]>([
    [
      () => ProductForm.load(db.em, 1, { timezone: 'Europe/Berlin' } as never),
      /no option "timezone". Did you mean "timeZone"/,
    ],
    [() => ProductForm.load(db.em.getRepository(Product) as never, 1), /needs an EntityManager/],
    [() => ProductForm.create(Promise.resolve(db.em) as never), /Promise.*await container/],
    [
      () => ProductForm.bind(db.em, Promise.resolve(new Product()) as never),
      /bind\(\) needs an entity, not a promise/,
    ],
    [
      () => new EntityHydrator(db.em, Product).hydrate({}, null as never),
      /hydrate\(\) needs an entity, not null/,
    ],
    [
      () => ProductForm.bind(db.em, Object.assign(new Tag(), { id: 1 }) as never),
      /bind\(\) needs an instance of Product, not of Tag/,
    ],
    [
      () => new EntityHydrator(db.em, Product).hydrate({}, new Tag() as never),
      /hydrate\(\) needs an instance of Product, not of Tag/,
    ],
    [
      () => new EntityHydrator(db.em, Product).extract(null as never),
      /extract\(\) needs an entity/,
    ],
  ])('is reported with its cause (%#)', async (call, message) => {
    await expect(Promise.resolve().then(call)).rejects.toThrow(message);
  });
});
