import { afterCommit, inTransaction } from 'typeorm-bundle';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { gate } from '../support/gate.js';
import { failureOf, Note, openNotes } from './support.js';

const STOP = new Error('stop');

describe.each(PLATFORMS)('afterCommit on %s', (platform) => {
  const open = (setup = {}) => openNotes({ platform, ...setup });

  it('runs after the outermost commit, with the connection free, and not for what was rolled back', async () => {
    const { em, texts } = await open({ connection: { pool_size: 1 } });
    const calls: unknown[] = [];
    await em.transaction(async () => {
      await em.insert(Note, { text: 'a' });
      afterCommit(em, async () => calls.push([inTransaction(em), await texts()]));
      await em.transaction(async (manager) => afterCommit(manager, () => calls.push('kept')));
      await failureOf(
        em.transaction(
          async () => (afterCommit(em, () => calls.push('undone')), Promise.reject(STOP)),
        ),
      );
      expect(calls).toEqual([]);
    });
    await failureOf(
      em.transaction(
        async () => (afterCommit(em, () => calls.push('rolled back')), Promise.reject(STOP)),
      ),
    );
    expect(calls).toEqual([[false, ['a']], 'kept']);
  });

  it("keeps a callback that was added while a sibling's savepoint was open", async () => {
    const { em } = await open();
    const calls: string[] = [];
    await em.transaction(async () => {
      const [started, added] = [gate(), gate()];
      const sibling = failureOf(
        em.transaction(() => (started.open(), added.opened.then(() => Promise.reject(STOP)))),
      );
      await started.opened;
      afterCommit(em, () => calls.push('outer'));
      added.open();
      await sibling;
    });
    expect(calls).toEqual(['outer']);
  });

  it('logs a failing callback, runs the next, and still reports success', async () => {
    const { em, logs } = await open();
    const calls: string[] = [];
    const result = await em.transaction(async () => {
      afterCommit(em, () => Promise.reject(new Error('no mail')));
      afterCommit(em, () => calls.push('next'));
      return 'stored';
    });
    expect([result, calls]).toEqual(['stored', ['next']]);
    expect(logs.at(-1)).toMatchObject({
      level: 'warn',
      message: expect.stringContaining('no mail'),
    });
  });

  it('runs at once outside a transaction', async () => {
    const { em } = await open();
    const calls: string[] = [];
    afterCommit(em, () => calls.push('now'));
    expect(calls).toEqual(['now']);
  });
});
