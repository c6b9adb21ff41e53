import { MemoryCache, onPrimary } from 'typeorm-bundle';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { failureOf, Note, openNotes } from './support.js';

describe.each(PLATFORMS)("TypeORM's result cache on %s", (platform) => {
  async function open() {
    const { em } = await openNotes({ platform, cache: { class: 'MemoryCache' } });
    const cached = (id?: string) =>
      em.count(Note, { cache: id ? { id, milliseconds: 60_000 } : 60_000 });
    return { em, cached };
  }

  it('serves a result until it is removed or the cache is cleared', async () => {
    const { em, cached } = await open();
    await Promise.all([cached(), cached('notes')]);
    await em.insert(Note, { text: 'a' });
    expect([
      await cached(),
      await cached('notes'),
      await onPrimary(em, () => em.count(Note)),
    ]).toEqual([0, 0, 1]);
    await em.dataSource.queryResultCache!.remove(['notes']);
    expect([await cached(), await cached('notes')]).toEqual([0, 1]);
    await em.dataSource.queryResultCache!.clear();
    expect(await cached()).toBe(1);
  });

  it('neither serves nor keeps results inside a transaction', async () => {
    const { em, cached } = await open();
    await cached('before');
    await failureOf(
      em.transaction(async () => {
        await em.insert(Note, { text: 'a' });
        return Promise.reject([await cached('before'), await cached('inside')]);
      }),
    ).then((counts) => expect(counts).toEqual([1, 1]));
    expect(await cached('inside')).toBe(0);
  });

  it('keeps different queries apart under one id', async () => {
    const { em } = await open();
    await em.insert(Note, [{ text: 'a' }, { text: 'b' }]);
    const find = async (text: string) =>
      (await em.find(Note, { where: { text }, cache: { id: 'mine', milliseconds: 60_000 } }))[0]
        ?.text;
    expect([await find('a'), await find('b')]).toEqual(['a', 'b']);
  });
});

it('drops the least recently used entries of a full MemoryCache', async () => {
  const cache = new MemoryCache({ max_bytes: 10_000 });
  for (let index = 0; index < 100; index++)
    await cache.set(`key ${index}`, 'x'.repeat(500), 60_000);
  expect((await cache.get(['key 0', 'key 99'])).map(Boolean)).toEqual([false, true]);
});
