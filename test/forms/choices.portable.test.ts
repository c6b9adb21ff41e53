import { In, IsNull } from 'typeorm';
import { MemoryCache } from 'typeorm-bundle';
import {
  defineForm,
  objectMultiCheckbox,
  objectRadio,
  objectSelect,
  type ChoiceOptions,
} from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { edit, open, post, show, tagsOf, useShop, watch } from './support/harness.js';
import { pageOf } from './support/page.js';
import { Category, Invoice, Line, Manual, Product, SHOP, Tag } from './support/shop.js';

const withCategory = (options: ChoiceOptions<Category, Category>) =>
  defineForm(Product, { fields: { name: true, category: objectSelect(options) } });
const ofTenant = ({ tenant }: { tenant: number }) => ({ tenant });
const tenant = (number: number) => ({ context: { tenant: number } });

describe.each(PLATFORMS)('choices on %s', (platform) => {
  const db = useShop(platform, { doctrine: { cache: { orm_default: { class: MemoryCache } } } });
  const labels = async (options: ChoiceOptions<Category, Category>, opening?: object) =>
    (await show(withCategory(options), db.em, 3, opening))
      .options('category')
      .slice(1)
      .map(([, label]) => label);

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

  it('fails closed when the context lacks a value or the conditions are an empty list', async () => {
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
    expect(statements).toEqual([expect.stringMatching(/= 2 .* IN \(3, 4\)/)]);
  });

  describe('from the inverse side', () => {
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

  describe('in search mode', () => {
    const Searched = withCategory({ where: ofTenant, search: { url: '/find', pageSize: 1 } });
    const search = (query: object, number = 1) =>
      Searched.search(db.em, { field: 'category', ...query }, tenant(number));

    it('renders only the chosen option, without a query', async () => {
      const form = await open(Searched, db.em, 1, tenant(1));
      const { result, statements } = await watch(db.em, () => form.render());
      expect([pageOf(result).options('category'), statements]).toEqual([
        [
          ['', ''],
          ['1', 'Tools'],
        ],
        [],
      ]);
    });

    it('keeps a submitted choice after an error, but tells nothing of one outside the scope', async () => {
      const after = async (category: number) =>
        (await edit(Searched, db.em, 1, { name: '', category }, tenant(1))).form.render();
      expect(
        pageOf(await after(2))
          .body()
          .get('category'),
      ).toBe('2');
      expect(await after(3)).not.toContain('Foreign');
    });

    it('pages through the matches within the scope', async () => {
      expect(await search({ q: 'to' })).toEqual({
        options: [{ value: '1', label: 'Tools' }],
        more: true,
      });
      expect(await search({ q: 'to', page: '2' })).toEqual({
        options: [{ value: '2', label: 'Toys' }],
        more: false,
      });
      expect([
        (await search({ q: 'o' }, 2))!.options,
        (await search({ q: '%' }))!.options,
        (await search({ q: '_' }))!.options,
      ]).toEqual([[{ value: '3', label: 'Foreign' }], [], []]);
      expect((await search({ q: ['x'], page: '-1' }))!.options).toHaveLength(1);
      expect(await search({ field: 'name' })).toBe(null);
    });

    it('pages through a scope whose join repeats rows, reading only as many as it needs', async () => {
      await db.em.insert(
        Product,
        Array.from({ length: 40 }, (_, index) => ({ name: `Tool ${index}`, categoryId: 1 })),
      );
      const Joined = withCategory({
        scope: (query) => query.innerJoin('choice.products', 'product'),
        search: { pageSize: 1 },
      });
      const { result, statements } = await watch(db.em, () =>
        Promise.all([1, 2].map((page) => Joined.search(db.em, { field: 'category', page }))),
      );
      expect(result).toEqual([
        { options: [{ value: '1', label: 'Tools' }], more: true },
        { options: [{ value: '2', label: 'Toys' }], more: false },
      ]);
      expect(statements.filter((sql) => !sql.includes('LIMIT'))).toEqual([]);
    });

    it('is the remedy named for too many options', async () => {
      await expect(labels({ maxOptions: 2 })).rejects.toMatchObject({
        code: 'FORM_TOO_MANY_OPTIONS',
        message: expect.stringMatching(/Product\.category.*search/),
      });
      expect(await labels({ maxOptions: 3 })).toHaveLength(3);
    });
  });

  describe('with a cache', () => {
    const Cached = withCategory({ where: ofTenant, cache: true });
    const offered = async (number: number) => {
      const { result, statements } = await watch(db.em, () =>
        show(Cached, db.em, undefined, tenant(number)),
      );
      return [
        statements.length,
        ...result
          .options('category')
          .slice(1)
          .map(([, label]) => label),
      ];
    };

    it('keeps scopes apart and forgets options after a write', async () => {
      expect([await offered(1), await offered(2), await offered(1)]).toEqual([
        [1, 'Tools', 'Toys'],
        [1, 'Foreign'],
        [0, 'Tools', 'Toys'],
      ]);
      await post(defineForm(Category, { fields: { name: true } }), db.em, 2, { name: 'Games' });
      expect(await offered(1)).toEqual([1, 'Tools', 'Games']);
    });

    it('does the same for a scope that is fixed', async () => {
      const Fixed = withCategory({ where: { tenant: 2 }, cache: true });
      const shown = async () =>
        watch(db.em, () => show(Fixed, db.em)).then(({ result, statements }) => [
          statements.length,
          result.options('category')[1]![1],
        ]);
      expect([await shown(), await shown()]).toEqual([
        [1, 'Foreign'],
        [0, 'Foreign'],
      ]);
      await db.em.update(Category, 3, { name: 'Abroad' });
      expect([await shown(), await shown()]).toEqual([
        [1, 'Abroad'],
        [0, 'Abroad'],
      ]);
    });

    it('neither shows nor forgets anything for a write that is rolled back', async () => {
      await offered(1);
      const attempt = db.em.transaction(async () => {
        await db.em.update(Category, 2, { name: 'Games' });
        expect(await offered(1)).toEqual([1, 'Tools', 'Games']);
        throw new Error('undo');
      });
      await expect(attempt).rejects.toThrow('undo');
      expect(await offered(1)).toEqual([0, 'Tools', 'Toys']);
    });

    it('forgets options when a foreign key cascades into a table of their scope', async () => {
      const tagged = {
        cache: true,
        scope: (query) => query.where('choice.id IN (SELECT 1 FROM product_tag)'),
      } satisfies ChoiceOptions<Category>;
      expect(await labels(tagged)).toEqual(['Tools']);
      await db.em.delete(Line, [1, 3]);
      expect(await labels(tagged)).toEqual(['Tools']);
      await db.em.delete(Product, 1);
      expect(await labels(tagged)).toEqual([]);
    });

    it('keeps apart fields that label the same rows differently', async () => {
      const prefixed = (prefix: string) =>
        labels({ cache: true, labelGenerator: ({ id }) => prefix + id });
      expect([await prefixed('a'), await prefixed('b')]).toEqual([
        ['a1', 'a2', 'a3'],
        ['b1', 'b2', 'b3'],
      ]);
    });

    it('never validates against it', async () => {
      await offered(1);
      const { em: other } = await openManager({ url: db.url, entities: SHOP });
      await other.query('UPDATE category SET tenant = 2 WHERE id = 2');
      expect(await offered(1)).toEqual([0, 'Tools', 'Toys']);
      expect((await post(Cached, db.em, 3, { category: 2 }, tenant(1))).codes).toEqual({
        category: 'invalid_choice',
      });
    });
  });
});
