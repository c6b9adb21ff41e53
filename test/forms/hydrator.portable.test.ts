import {
  EntityHydrator,
  HydrationError,
  underscoreNaming,
  type HydratorOptions,
} from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { linesOf, tagsOf, useShop, watch } from './support/harness.js';
import { Category, Invoice, Manual, Product, Tag } from './support/shop.js';

describe.each(PLATFORMS)('EntityHydrator on %s', (platform) => {
  const db = useShop(platform);
  const products = (options?: HydratorOptions) => new EntityHydrator(db.em, Product, options);
  const hammer = (relations = {}) => db.em.findOneOrFail(Product, { where: { id: 1 }, relations });
  const codesOf = (work: Promise<unknown>) =>
    work.then(
      () => ({}),
      (error: HydrationError) =>
        Object.fromEntries(
          Object.entries(error.messages).map(([name, [first]]) => [name, first!.code]),
        ),
    );

  it('extracts what is loaded, and takes it back without a query or a change', async () => {
    const product = await hammer({ category: true, tags: true });
    const data = products().extract(product);
    expect(Object.keys(data).sort()).toEqual([
      'active',
      'category',
      'categoryId',
      'id',
      'name',
      'notes',
      'price',
      'size',
      'tags',
    ]);
    expect(data.category).toBe(product.category);
    const before = structuredClone(product);
    expect((await watch(db.em, () => products().hydrate(data, product))).statements).toEqual([]);
    expect(structuredClone(product)).toEqual(before);
  });

  it('converts columns and embeddables, and leaves absent keys alone', async () => {
    const product = await products().hydrate(
      { price: ' 3.5', active: 'FALSE', notes: '', 'size[width]': '７', unknown: 1 },
      await hammer(),
    );
    expect(product).toMatchObject({
      name: 'Hammer',
      price: '3.50',
      active: false,
      notes: null,
      size: { width: 7, height: null },
    });
    expect(product).not.toHaveProperty('unknown');
    expect((await products().hydrate({ size: null }, product)).size).toEqual({
      width: null,
      height: null,
    });
  });

  it('changes nothing unless everything converts', async () => {
    const product = await hammer({ tags: true });
    const before = structuredClone(product);
    const work = products().hydrate(
      {
        notes: 'fine',
        name: null,
        price: '1.005',
        category: 99,
        tags: [{ id: 1, name: 'ok' }, '1abc', {}],
      },
      product,
    );
    await expect(work).rejects.toBeInstanceOf(HydrationError);
    expect(await codesOf(work)).toEqual({
      name: 'required',
      price: 'too_many_decimals',
      category: 'invalid_choice',
      tags: 'invalid_choice',
      'tags[2]': 'invalid_choice',
    });
    expect(structuredClone(product)).toEqual(before);
  });

  it('undoes its work when a setter throws', async () => {
    const product = Object.assign(await hammer(), {
      setPrice: () => {
        throw new Error('no');
      },
    });
    await expect(
      products().hydrate({ name: 'New', size: { width: 1 }, price: 1 }, product),
    ).rejects.toThrow('no');
    expect(product).toMatchObject({ name: 'Hammer', size: { width: null } });
  });

  it('never switches rows for an id in the data', async () => {
    expect((await products().hydrate({ id: 2, name: 'Still one' }, await hammer())).id).toBe(1);
    expect((await products().hydrate({ id: 2, name: 'New' })).id).toBeUndefined();
  });

  it('replaces links from ids of any spelling, with one query for each relation', async () => {
    const product = await hammer({ category: true, tags: true });
    await db.em.save(
      await products().hydrate({ categoryId: '2', tags: ['3', { id: '1' }, 3] }, product),
    );
    expect([(await hammer()).categoryId, product.category!.name, await tagsOf(db.em, 1)]).toEqual([
      2,
      'Toys',
      [1, 3],
    ]);
    expect(
      (await watch(db.em, () => products().hydrate({ category: 1, tags: [1, 2, 3, 4] })))
        .statements,
    ).toHaveLength(2);
    await db.em.save(await products().hydrate({ category: '', tags: null }, product));
    expect([(await hammer()).categoryId, await tagsOf(db.em, 1)]).toEqual([null, []]);
  });

  it('only adds to an add-only collection, even one that is not loaded', async () => {
    await db.em.save(await products({ addOnly: ['tags'] }).hydrate({ tags: [4] }, await hammer()));
    expect(await tagsOf(db.em, 1)).toEqual([1, 2, 4]);
  });

  it('keeps a soft-deleted link, and makes no new one', async () => {
    await db.em.softDelete(Tag, [1, 4]);
    await db.em.save(await products().hydrate({ tags: [3] }, await hammer({ tags: true })));
    expect([await tagsOf(db.em, 1), await codesOf(products().hydrate({ tags: [4] }))]).toEqual([
      [1, 3],
      { tags: 'invalid_choice' },
    ]);
  });

  it("edits and adds children from nested data, but not another parent's", async () => {
    const invoices = new EntityHydrator(db.em, Invoice);
    const invoice = await db.em.findOneByOrFail(Invoice, { id: 1 });
    const lines = [
      { id: '1', quantity: '5' },
      { id: '2' },
      { product: '3', quantity: 9, invoice: 2 },
    ];
    expect(
      (await watch(db.em, () => invoices.hydrate({ lines }, invoice))).statements,
    ).toHaveLength(2);
    await db.em.save(invoice);
    expect(await linesOf(db.em, 1)).toEqual([
      [1, 5],
      [2, 2],
      [3, 9],
    ]);
    expect(await codesOf(invoices.hydrate({ lines: [{ id: 3, quantity: 1 }] }, invoice))).toEqual({
      'lines[0]': 'not_owned',
    });
    expect(await codesOf(invoices.hydrate({ lines: [3] }, invoice))).toEqual({
      lines: 'not_owned',
    });
  });

  it('creates a one-to-one child once, and then edits it', async () => {
    for (const title of ['One', 'Two'])
      await db.em.save(await products().hydrate({ manual: { title } }, await hammer()));
    expect(await db.em.find(Manual)).toMatchObject([{ title: 'Two' }]);
  });

  it('uses accessors, adders and removers by value, and none by reference', async () => {
    const calls: string[] = [];
    const methods = {
      getName: () => 'from getter',
      isActive: () => 'from is',
      setName: (name: string) => calls.push(`set ${name}`),
      setUnmapped: () => calls.push('unmapped'),
      addTags: (tags: Tag[]) => calls.push(`add ${tags.map(({ name }) => name)}`),
      removeTag: (tag: Tag) => calls.push(`remove ${tag.name}`),
    };
    const product = Object.assign(await hammer(), methods);
    const data = { name: 'New', unmapped: 1, tags: [2, 3, 4] };
    await products().hydrate(data, product);
    expect(calls.splice(0)).toEqual(['set New', 'add blue,black', 'remove red']);
    expect(products().extract(product)).toMatchObject({ name: 'from getter', active: 'from is' });

    await products({ byValue: false }).hydrate(data, product);
    expect([calls, products({ byValue: false }).extract(product)]).toMatchObject([
      [],
      { name: 'New', tags: [{ id: 2 }, { id: 3 }, { id: 4 }] },
    ]);
  });

  it('renames, then applies strategies, then converts', async () => {
    const price = {
      extract: (value: unknown) => `$${Number(value)}`,
      hydrate: (value: unknown) => String(value).slice(1),
    };
    const hydrator = products({
      namingStrategy: underscoreNaming,
      strategies: { price },
      filter: (name) => ['price', 'categoryId'].includes(name),
    });
    const product = await hydrator.hydrate(
      { category_id: '2', price: '$4', name: 'Filters are for extract' },
      await hammer(),
    );
    expect([hydrator.extract(product), product.name]).toEqual([
      { price: '$4', category_id: 2 },
      'Filters are for extract',
    ]);
  });

  it('makes no blank entity of data that it may not write', async () => {
    const choosing = products({ fields: ['tags.id', 'category.id'] });
    expect(
      await codesOf(choosing.hydrate({ tags: [{ name: 'pink' }], category: { name: 'New' } })),
    ).toEqual({ 'tags[0]': 'invalid_choice', category: 'invalid_choice' });
    expect(await codesOf(products().hydrate({ tags: [{ deletedAt: null }] }))).toEqual({
      'tags[0]': 'invalid_choice',
    });
    expect((await choosing.hydrate({ tags: [{ id: 1, name: 'pink' }] })).tags).toMatchObject([
      { name: 'red' },
    ]);
  });

  it('writes only the listed fields, and refuses a misspelt one', async () => {
    const product = await products({ fields: ['name', 'category.section'] }).hydrate(
      { name: 'New', price: 0, category: { id: 2, name: 'No', section: 'Yes' } },
      await hammer(),
    );
    expect([Number(product.price), product]).toMatchObject([
      12.5,
      { name: 'New', category: { name: 'Toys', section: 'Yes' } },
    ]);
    expect(() => new EntityHydrator(db.em, Category, { addOnly: ['product'] })).toThrow(
      /Did you mean "products"/,
    );
  });
});
