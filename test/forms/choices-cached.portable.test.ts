import { MemoryCache } from 'typeorm-bundle';
import { defineForm, type ChoiceOptions } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { labelsIn, ofTenant, tenant, withCategory } from './support/categories.js';
import { post, show, useShop, watch } from './support/harness.js';
import { Category, Line, Product, SHOP } from './support/shop.js';

describe.each(PLATFORMS)('cached choices on %s', (platform) => {
  const db = useShop(platform, { doctrine: { cache: { orm_default: { class: MemoryCache } } } });
  const labels = labelsIn(db);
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
