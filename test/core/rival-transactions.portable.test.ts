import { isUnavailable, outsideTransaction, transactional } from 'typeorm-bundle';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { gate } from '../support/gate.js';
import { failureOf, Note, openNotes, Remark } from './support.js';

const STOP = new Error('stop');

// SQLite has only the one connection.
describe.each(PLATFORMS.filter((platform) => platform !== 'sqlite'))(
  'transactions on several connections to %s',
  (platform) => {
    const open = (setup = {}) => openNotes({ platform, ...setup });

    async function crossUpdates(
      em: any,
      run: (work: () => Promise<void>) => Promise<void>,
      guard = (update: Promise<unknown>) => update,
    ) {
      await em.insert(Note, [
        { id: 1, text: 'one' },
        { id: 2, text: 'two' },
      ]);
      const holds = [gate(), gate()];
      let attempts = 0;
      const rival = (own: number) =>
        run(async () => {
          attempts++;
          await em.insert(Remark, { text: `before ${own}` });
          await em.query(`UPDATE note SET text = CONCAT(text, '+') WHERE id = ${own + 1}`);
          holds[own]!.open();
          await holds[1 - own]!.opened;
          await guard(em.query(`UPDATE note SET text = CONCAT(text, '+') WHERE id = ${2 - own}`));
          await em.insert(Remark, { text: `after ${own}` });
        });
      const outcomes = await Promise.allSettled([rival(0), rival(1)]);
      return {
        attempts,
        failures: outcomes.flatMap((outcome) =>
          outcome.status === 'rejected' ? [outcome.reason] : [],
        ),
      };
    }

    it('runs the loser of a deadlock again', async () => {
      const { em, texts } = await open();
      expect(await crossUpdates(em, (work) => transactional(em, work))).toEqual({
        attempts: 3,
        failures: [],
      });
      expect(await texts()).toEqual(['one++', 'two++']);
    });

    it('retries from the outermost transaction when the deadlock strikes in a nested one', async () => {
      const { em, texts } = await open();
      expect(
        (await crossUpdates(em, (work) => transactional(em, () => transactional(em, work))))
          .failures,
      ).toEqual([]);
      expect(await texts()).toEqual(['one++', 'two++']);
    });

    it('stores nothing that the loser writes after swallowing the deadlock', async () => {
      const { em } = await open();
      const { failures } = await crossUpdates(
        em,
        (work) => transactional(em, work, { retries: 0 }),
        (update) => update.catch(() => undefined),
      );
      expect(failures.map(({ code }) => code)).toEqual(['TRANSACTION_ABORTED']);
      expect(await em.count(Remark)).toBe(2);
    });

    it('stores nothing of a transaction whose connection was killed, even if the error is swallowed', async () => {
      const { em, url, texts } = await open({ connection: { pool_size: 1 } });
      const other = (await open({ url })).em;
      const work = em.transaction(async () => {
        await em.insert(Note, { text: 'a' });
        const [{ id }] = await em.query(
          platform === 'postgres'
            ? 'SELECT pg_backend_pid() AS id'
            : 'SELECT CONNECTION_ID() AS id',
        );
        await other.query(
          platform === 'postgres' ? `SELECT pg_terminate_backend(${id}, 5000)` : `KILL ${id}`,
        );
        await em.insert(Note, { text: 'b' }).catch(() => undefined);
        await em.insert(Note, { text: 'c' });
      });
      expect(isUnavailable(await failureOf(work))).toBe(true);
      expect(await texts()).toEqual([]);
    });

    it('keeps a write made outside the transaction', async () => {
      const { em, texts } = await open();
      await failureOf(
        em.transaction(
          async () => (
            await outsideTransaction(em, () => em.insert(Note, { text: 'audit' })),
            Promise.reject(STOP)
          ),
        ),
      );
      expect(await texts()).toEqual(['audit']);
    });

    it('applies the isolation level, and refuses a stricter one further in', async () => {
      const { em } = await open();
      const countsAcrossAWrite = (isolation: 'READ COMMITTED' | 'REPEATABLE READ') =>
        transactional(
          em,
          async () => {
            const before = await em.count(Note);
            await outsideTransaction(em, () => em.insert(Note, { text: isolation }));
            expect(
              (await failureOf(em.transaction('SERIALIZABLE', async () => undefined))).code,
            ).toBe('TRANSACTION_ISOLATION_REFUSED');
            return (await em.count(Note)) - before;
          },
          { isolation },
        );
      expect([
        await countsAcrossAWrite('READ COMMITTED'),
        await countsAcrossAWrite('REPEATABLE READ'),
      ]).toEqual([1, 0]);
    });

    it('stops a statement that exceeds the timeout, and goes on working', async () => {
      const { url } = await open();
      const { em, texts } = await open({
        url,
        connection: { pool_size: 1, statement_timeout_ms: 400 },
      });
      const slow = platform === 'postgres' ? 'pg_sleep(30)' : 'SLEEP(30)';
      expect((await failureOf(em.query(`SELECT ${slow}`))).code).toBe('STATEMENT_TIMEOUT');
      await em.insert(Note, { text: 'a' });
      const other = (await open({ url })).em;
      await other.transaction(async () => {
        await other.update(Note, { text: 'a' }, { text: 'b' });
        expect((await failureOf(em.update(Note, { id: 1 }, { text: 'late' }))).code).toBe(
          'STATEMENT_TIMEOUT',
        );
      });
      expect(await texts()).toEqual(['b']);
    });
  },
);
