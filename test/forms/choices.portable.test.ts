import { In, IsNull } from 'typeorm';
import {
  defineForm,
  objectMultiCheckbox,
  objectRadio,
  objectSelect,
  type ChoiceOptions,
} from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { labelsIn, ofTenant, tenant, withCategory } from './support/categories.js';
import { edit, open, post, show, tagsOf, useShop, watch } from './support/harness.js';
import { Category, Product, Tag } from './support/shop.js';

describe.each(PLATFORMS)('choices on %s', (platform) => {
  const db = useShop(platform);
  const labels = labelsIn(db);

  it('follows a `where` that the application changes after the first use', async () => {
    const where = { tenant: 1 };
    const Narrowed = withCategory({ where });
    const offered = async () =>
      (await show(Narrowed, db.em, 3)).options('category').map(([value]) => value);
    expect(await offered()).toEqual(['', '1', '2']);
    expect((await post(Narrowed, db.em, 3, { category: 3 })).result.ok).toBe(false);
    where.tenant = 2;
    expect(await offered()).toEqual(['', '3']);
    expect((await post(Narrowed, db.em, 3, { category: 3 })).result.ok).toBe(true);
  });

  it('labels options by a property, a function, or else the name column', async () => {
    expect(await labels({})).toEqual(['Tools', 'Toys', 'Foreign']);
    expect(await labels({ property: 'section', order: { id: 'DESC' } })).toEqual([
      'Work',
      '2',
      'Work',
    ]);
    expect(
      await labels({ labelGenerator: ({ id, name }) => (id === 2 ? null : `<${name}>`) }),
    ).toEqual(['<Tools>', 'Toys', '<Foreign>']);
    expect(
      await labels({
        relations: { products: true },
        labelGenerator: ({ products }) => products.map(({ name }) => name).join() || 'none',
      }),
    ).toEqual(['Hammer', 'Ball', 'none']);
  });

  it('renders the empty option, attributes and groups', async () => {
    const page = await show(
      withCategory({
        emptyOption: 'Pick…',
        optgroupIdentifier: 'section',
        optgroupDefault: 'Other',
        optionAttributes: { class: 'c', 'data-tenant': (each) => each.tenant },
      }),
      db.em,
      1,
    );
    expect(page.options('category')).toEqual([
      ['', 'Pick…'],
      ['1', 'Tools'],
      ['3', 'Foreign'],
      ['2', 'Toys'],
    ]);
    expect(page.all('optgroup').map(({ attributes, text }) => [attributes.label, text])).toEqual([
      ['Work', 'ToolsForeign'],
      ['Other', 'Toys'],
    ]);
    expect(page.all('option')[2]!.attributes).toEqual({
      value: '3',
      class: 'c',
      'data-tenant': '2',
    });
    expect(
      (await show(withCategory({ optgroupIdentifier: 'section' }), db.em, 1)).all('optgroup'),
    ).toHaveLength(1);
  });

  it('shows each change to the choices in the next rendering', async () => {
    const Grouped = withCategory({ optgroupIdentifier: 'section', where: ofTenant });
    const shown = async (number = 1) => {
      const page = await show(Grouped, db.em, 3, tenant(number));
      return [
        ...page.all('optgroup').map(({ attributes }) => attributes.label),
        ...page.options('category').slice(1).flat(),
      ].join();
    };
    expect([await shown(), await shown(), await shown(2), await shown()]).toEqual([
      'Work,1,Tools,2,Toys',
      'Work,1,Tools,2,Toys',
      'Work,3,Foreign',
      'Work,1,Tools,2,Toys',
    ]);
    await db.em.update(Category, 2, { name: 'Games' });
    expect(await shown()).toBe('Work,1,Tools,2,Games');
    await db.em.update(Category, 1, { section: 'Play' });
    expect(await shown()).toBe('Play,1,Tools,2,Games');
    await db.em.update(Category, 2, { tenant: 2 });
    await db.em.update(Category, 3, { tenant: 1, name: 'Games', section: null });
    expect(await shown()).toBe('Play,1,Tools,3,Games');
  });

  const scopes: Record<string, ChoiceOptions<Category, Category>> = {
    where: { where: ofTenant },
    'a list of conditions': { where: [{ id: 1 }, { section: IsNull() }] },
    'a scope with OR': {
      scope: (query) => query.where('choice.id = :a', { a: 3 }).orWhere('choice.id < :b', { b: 3 }),
      where: ofTenant,
    },
    'a scope with a join': {
      scope: (query) =>
        query
          .innerJoinAndSelect('choice.products', 'product')
          .where('product.name <> :name', { name: '$1?' }),
    },
    'a scope with a limit': { scope: (query) => query.take(2) },
    'a named find method': {
      findMethod: { name: 'find', params: { where: { id: In([1, 2]) }, order: { id: 'ASC' } } },
    },
    'a find function': {
      findMethod: (repository, context: { tenant: number }) =>
        repository.find({ where: context, order: { id: 'ASC' } }),
    },
    valueOptions: {
      valueOptions: [
        { value: 1, label: 'Tools' },
        { label: 'Group', options: [{ value: '2', label: 'Toys' }] },
      ],
    },
  };

  it.each(Object.entries(scopes))('accepts exactly what %s offers', async (_, options) => {
    expect(await labels(options, tenant(1))).toEqual(['Tools', 'Toys']);
    expect(await post(withCategory(options), db.em, 3, { category: 3 }, tenant(1))).toMatchObject({
      codes: { category: 'invalid_choice' },
      writes: [],
    });
    expect(
      (await post(withCategory(options), db.em, 3, { category: '2' }, tenant(1))).entity.category,
    ).toMatchObject({ id: 2, name: 'Toys' });
  });

  it('fails closed on a missing context value or an empty list of conditions', async () => {
    await expect(labels({ where: ofTenant })).rejects.toThrow(
      /Product\.category.*no value for "tenant"/,
    );
    await expect(
      post(withCategory({ where: ofTenant }), db.em, 3, { category: 1 }),
    ).rejects.toThrow(/no value for "tenant"/);
    expect(await labels({ where: () => [] })).toEqual([]);
    expect(await labels({ valueOptions: () => [] })).toEqual([]);
  });

  it.each(['1abc', '1e0', '0', 99, true, ['1'], { name: 'Tools' }, '1 OR 1=1'])(
    'refuses the id %j',
    async (category) => {
      const { codes, writes } = await post(withCategory({}), db.em, 3, { category });
      expect([Object.keys(codes), writes]).toEqual([['category'], []]);
    },
  );

  it('refuses a list with one unknown or soft-deleted id', async () => {
    const TagsForm = defineForm(Product, { fields: { tags: true } });
    await db.em.softDelete(Tag, 4);
    for (const tags of [
      [3, 99],
      [3, 4],
    ])
      expect(await post(TagsForm, db.em, 1, { tags })).toMatchObject({
        codes: { tags: 'invalid_choice' },
        writes: [],
      });
  });

  it.each([
    {},
    { labelGenerator: (each: Category) => each.name },
    { search: true as const },
    { optionAttributes: { disabled: true } },
  ])('shows and keeps a value that has left the scope (%o)', async (options) => {
    const Scoped = withCategory({ where: ofTenant, ...options });
    await db.em.softDelete(Category, 1);
    expect((await show(Scoped, db.em, 1, tenant(2))).options('category')).toContainEqual([
      '1',
      'Tools',
    ]);
    expect((await edit(Scoped, db.em, 1, { name: 'Kept' }, tenant(2))).codes).toEqual({});
    expect(await db.em.findOneByOrFail(Product, { id: 1 })).toMatchObject({
      name: 'Kept',
      categoryId: 1,
    });
  });

  it('renders radios and checkboxes, and keeps a soft-deleted link', async () => {
    const Boxes = defineForm(Product, {
      fields: {
        category: objectRadio(),
        tags: objectMultiCheckbox({ optionAttributes: { disabled: (tag) => tag.id === 2 } }),
      },
    });
    await db.em.softDelete(Tag, 1);
    const page = await show(Boxes, db.em, 1);
    expect(page.all('label').map(({ text }) => text)).toEqual([
      'None',
      'Tools',
      'Toys',
      'Foreign',
      'red',
      'green',
      'blue',
      'black',
    ]);
    expect((await edit(Boxes, db.em, 1)).writes).toEqual([]);
    await edit(Boxes, db.em, 1, { category: '', tags: [1, 4] });
    expect([
      (await db.em.findOneByOrFail(Product, { id: 1 })).categoryId,
      await tagsOf(db.em, 1),
    ]).toEqual([null, [1, 4]]);
  });

  it('treats a foreign key column and its relation as one field', async () => {
    const ById = defineForm(Product, { fields: { categoryId: true } });
    const entity = await db.em.findOneOrFail(Product, {
      where: { id: 1 },
      relations: { category: true },
    });
    const form = ById.bind(db.em, entity).setData({ categoryId: '2' });
    await form.isValid();
    expect([form.getData(), entity]).toMatchObject([
      { categoryId: 2 },
      { categoryId: 2, category: { name: 'Toys' } },
    ]);
    expect((await post(ById, db.em, 1, { categoryId: 99 })).codes).toEqual({
      categoryId: 'invalid_choice',
    });
  });

  it('checks all submitted ids and fetches no others', async () => {
    const Both = defineForm(Product, {
      fields: { category: objectSelect({ where: ofTenant }), tags: true },
    });
    const form = (await open(Both, db.em, 1, tenant(1))).setData({ category: 2, tags: [1, 3, 4] });
    const { statements } = await watch(db.em, () => form.isValid());
    expect(statements).toEqual([expect.stringMatching(/ IN \(3, 4\).* = 2 /)]);
  });

  it.each([
    [{ category: 99, tags: [3, 4] }, ['category']],
    [{ category: 2, tags: [3, 99] }, ['tags']],
    [{ category: 99, tags: [98, 99] }, ['category', 'tags']],
  ])('refuses only the wrong choices of %j, in either order', async (body, refused) => {
    const codes = Object.fromEntries(refused.map((name) => [name, 'invalid_choice']));
    const CategoryFirst = defineForm(Product, { fields: { category: true, tags: true } });
    const TagsFirst = defineForm(Product, { fields: { tags: true, category: true } });
    expect((await post(CategoryFirst, db.em, 1, body)).codes).toEqual(codes);
    expect((await post(TagsFirst, db.em, 1, body)).codes).toEqual(codes);
  });
});
