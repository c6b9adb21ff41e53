import { setTimeout as sleep } from 'node:timers/promises';
import { observeQueries } from 'typeorm-bundle';
import { describe, expect, it } from 'vitest';
import { queryMysql } from '../support/database.js';
import { gate } from '../support/gate.js';
import { failureOf, Note, openNotes, Remark } from './support.js';

const DIGITS = `(${[...Array(10).keys()].map((digit) => `SELECT ${digit} n`).join(' UNION ')})`;

/** Far more than the socket's buffers hold, unless `power` is small. */
function manyRows(em: any, power = 4, column = "REPEAT('x', 5000)") {
  const query = em.createQueryBuilder().select(column, 'text');
  for (let index = 0; index < power; index++) query.from(DIGITS, `digits${index}`);
  return query.addSelect('CONNECTION_ID()', 'id');
}

async function countOf(rows: AsyncIterable<unknown>): Promise<number> {
  let count = 0;
  for await (const row of rows) count += row ? 1 : 0;
  return count;
}

const ONE_CONNECTION = { pool_size: 1, acquire_timeout_ms: 20_000 };

describe('a stream', () => {
  it('gives every row, is seen by observers, and frees its connection', async () => {
    const { em, texts } = await openNotes({ connection: ONE_CONNECTION });
    const seen: unknown[] = [];
    const read = async () => countOf(await manyRows(em, 3).stream());
    expect(await observeQueries(em, (query) => seen.push(query), read)).toBe(1000);
    expect([seen.length, await texts()]).toEqual([1, []]);
  });

  it('fails with the error of its statement, even if it is read late', async () => {
    const { em, texts } = await openNotes({ connection: ONE_CONNECTION });
    const rows = await em.createQueryBuilder(Note, 'note').select('nonsense').stream();
    expect(await texts()).toEqual([]);
    expect((await failureOf(countOf(rows))).code).toBe('ER_BAD_FIELD_ERROR');
  });

  it('frees its connection when the reader stops early', async () => {
    const { em, texts } = await openNotes({ connection: ONE_CONNECTION });
    for await (const row of await manyRows(em).stream()) if (row) break;
    expect(await texts()).toEqual([]);
  });

  it('fails and frees its place in the pool when its connection is killed', async () => {
    const { em, url, texts } = await openNotes({ connection: ONE_CONNECTION });
    const error = await failureOf(async () => {
      let killed = false;
      for await (const { id } of await manyRows(em).stream()) {
        if (!killed) await queryMysql(url, `KILL ${id}`);
        killed = true;
      }
    });
    expect([error.name, await texts()]).toEqual(['QueryFailedError', []]);
  });

  it('is stopped by the statement timeout, which does not count a slow reader', async () => {
    const { em } = await openNotes({ connection: { statement_timeout_ms: 1000 } });
    const endless = await manyRows(em, 1, 'SLEEP(60)').stream();
    expect((await failureOf(countOf(endless))).code).toBe('STATEMENT_TIMEOUT');
    const rows = await manyRows(em, 2).stream();
    await sleep(1300);
    expect(await countOf(rows)).toBe(100);
  });

  it('lets its reader write in the same transaction, and lets that end unread', async () => {
    const { em, texts } = await openNotes({ connection: ONE_CONNECTION });
    const unread = await em.transaction(async () => {
      let count = 0;
      for await (const row of await manyRows(em, 2).stream())
        if (row && count++ === 0) await em.insert(Note, { text: 'while reading' });
      return manyRows(em, 2).stream();
    });
    expect([await countOf(unread), await texts()]).toEqual([100, ['while reading']]);
  });

  it('takes the transaction with it when it loses a deadlock', async () => {
    const { em, texts } = await openNotes();
    await em.insert(Note, [{ text: 'one' }, { text: 'two' }]);
    const [ownLocked, rivalLocked] = [gate(), gate()];
    const rival = em.transaction(async () => {
      // The server rolls back the transaction that has written less.
      await em.insert(
        Remark,
        [...'abcdefghij'].map((text) => ({ text })),
      );
      await em.update(Note, { text: 'two' }, { text: 'rival two' });
      rivalLocked.open();
      await ownLocked.opened;
      await em.update(Note, { text: 'one' }, { text: 'rival one' });
    });
    const own = em.transaction(async () => {
      await rivalLocked.opened;
      await em.update(Note, { text: 'one' }, { text: 'A' });
      ownLocked.open();
      const locking = em.createQueryBuilder(Note, 'note').setLock('pessimistic_write');
      const lost = await failureOf(countOf(await locking.stream()));
      expect(lost.code).toBe('ER_LOCK_DEADLOCK');
      await em.insert(Note, { text: 'B' });
    });
    const [error] = await Promise.all([failureOf(own), rival]);
    expect(error.code).toBe('TRANSACTION_ABORTED');
    expect(await texts()).toEqual(['rival one', 'rival two']);
  });

  it('cannot commit a transaction behind its back', async () => {
    const { em, texts } = await openNotes();
    const work = em.transaction(async (manager) => {
      await manager.insert(Note, { text: 'undone' });
      await manager.queryRunner!.stream('CREATE TABLE other (id int PRIMARY KEY)');
    });
    expect([(await failureOf(work)).code, await texts()]).toEqual([
      'TRANSACTION_IMPLICIT_COMMIT',
      [],
    ]);
  });
});
