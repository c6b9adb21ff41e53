import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { labelsIn, ofTenant, tenant, withCategory } from './support/categories.js';
import { edit, open, useShop, watch } from './support/harness.js';
import { pageOf } from './support/page.js';
import { Category, Product } from './support/shop.js';

describe.each(PLATFORMS)('choices in search mode on %s', (platform) => {
  const db = useShop(platform);
  const labels = labelsIn(db);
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

  it('keeps a choice after an error, but tells nothing of one outside the scope', async () => {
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

  it('pages through a join that repeats rows, reading only as many as it needs', async () => {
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

  it('matches each word, and finds a whole label among many with the same words', async () => {
    const names = ['Alpine backpack, blue, M', 'Blue tent', 'Tent, blue', 'Tent'];
    await db.em.insert(
      Category,
      names.map((name, index) => ({ id: 4 + index, name })),
    );
    const found = async (q: string) => (await search({ q }))?.options.map(({ label }) => label);
    expect(await found('blue backpack')).toEqual(['Alpine backpack, blue, M']);
    expect(await found('backpack red')).toEqual([]);
    expect(await found('tent')).toEqual(['Tent', 'Blue tent']);
  });

  it('finds a generated label that has words from no searched column', async () => {
    const labelGenerator = ({ id, name }: Category) => `No. ${id} “${name}”`;
    const Numbered = withCategory({ where: ofTenant, search: true, labelGenerator });
    const found = async (q: string) =>
      (await Numbered.search(db.em, { field: 'category', q }, tenant(1)))?.options;
    for (const q of ['no. 2 “toys”', '“Toys”'])
      expect(await found(q)).toEqual([{ value: '2', label: 'No. 2 “Toys”' }]);
    for (const q of ['No. 1 “Toys”', 'No. 3 “Foreign”']) expect(await found(q)).toEqual([]);
  });

  it('is the remedy named for too many options', async () => {
    await expect(labels({ maxOptions: 2 })).rejects.toMatchObject({
      code: 'FORM_TOO_MANY_OPTIONS',
      message: expect.stringMatching(/Product\.category.*search/),
    });
    expect(await labels({ maxOptions: 3 })).toHaveLength(3);
  });
});
