import { Readable } from 'node:stream';
import { collection, defineForm } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { open, post, tagsOf, useShop, watch } from './support/harness.js';
import { Invoice, Product } from './support/shop.js';

describe.each(PLATFORMS)('bodies on %s', (platform) => {
  const db = useShop(platform);
  const codes = async (definition: any, body: unknown) =>
    (await post(definition, db.em, 1, body)).codes;
  const Tagged = defineForm(Product, { fields: { name: true, tags: true } });

  it('may be FormData, or objects as the various parsers make them', async () => {
    const formData = new FormData();
    for (const id of ['3', '4']) formData.append('tags[]', id);
    for (const body of [
      formData,
      new URLSearchParams('tags=3&tags=4'),
      { 'tags[]': ['3', '4'] },
      { tags: { 0: '3', 30: '4' } },
      { 'tags[0]': 3, 'tags[1]': 4 },
    ]) {
      await post(Tagged, db.em, 1, { tags: [] });
      await post(Tagged, db.em, 1, body);
      expect(await tagsOf(db.em, 1)).toEqual([3, 4]);
    }
  });

  it.each([[undefined], [null], ['name=x'], [[]], [new URLSearchParams('name=a&name[b]=c')]])(
    'are refused when they are %j',
    async (body) => {
      expect(await codes(Tagged, body)).toEqual({ _form: 'invalid_body' });
    },
  );

  it('are refused when they are still a request or a stream', async () => {
    for (const body of [
      new Request('http://localhost/', { method: 'POST', body: 'name=x' }),
      Readable.from(['name=x']),
    ])
      expect(await codes(Tagged, body)).toEqual({ _form: 'invalid_body' });
  });

  it("are held to the definition's own limits, rows of a collection too", async () => {
    const Short = defineForm(Invoice, {
      fields: { lines: collection({ fields: { quantity: true } }) },
      limits: { listLength: 2 },
    });
    const rows = (count: number) =>
      Object.fromEntries(
        Array.from({ length: count }, (_, index) => [`lines[${index}][quantity]`, '']),
      );
    expect([await codes(Short, rows(2)), await codes(Short, rows(3))]).toEqual([
      {},
      { lines: 'too_large' },
    ]);
  });

  it('leave prototypes alone', async () => {
    expect(
      await codes(
        Tagged,
        new URLSearchParams(
          '__proto__[name]=x&constructor[prototype][name]=x&a[__proto__][polluted]=1',
        ),
      ),
    ).toEqual({});
    expect([(await db.em.findOneByOrFail(Product, { id: 1 })).name, 'polluted' in {}]).toEqual([
      'Hammer',
      false,
    ]);
  });

  it.each([
    [
      'fields',
      Object.fromEntries(Array.from({ length: 100_001 }, (_, index) => [`f${index}`, ''])),
    ],
    ['depth', { [`a${'[b]'.repeat(50_000)}`]: 1 }],
    ['depth', JSON.parse(`${'{"a":'.repeat(2000)}1${'}'.repeat(2000)}`)],
    ['listLength', { tags: Array.from({ length: 10_001 }, (_, index) => index) }],
    ['index', { 'tags[99999999999]': 1 }],
  ])('are refused without a query when over the limit for %s', async (limit, body) => {
    const form = await open(Tagged, db.em, 1);
    const { result, statements } = await watch(db.em, () => form.submit(body));
    expect([result, statements]).toMatchObject([
      { messages: { _form: [{ code: 'too_large', message: expect.stringContaining(limit) }] } },
      [],
    ]);
  });
});
