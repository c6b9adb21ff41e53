import { afterCommit } from 'typeorm-bundle';
import { describe, expect, it } from 'vitest';
import { failureOf, Note, openNotes, Remark } from './support.js';

describe('a commit that the database refuses', () => {
  it('fails the transaction, runs no callback, and leaves the connection usable', async () => {
    const { em, texts } = await openNotes({ platform: 'sqlite' });
    let isCalled = false;
    const orphaning = em.transaction(async () => {
      await em.query('PRAGMA defer_foreign_keys = ON');
      await em.query("INSERT INTO remark (text, noteId) VALUES ('orphan', 99)");
      afterCommit(em, () => (isCalled = true));
    });
    expect((await failureOf(orphaning)).message).toContain('FOREIGN KEY');
    await em.save(Note, { text: 'next' });
    expect([isCalled, await em.count(Remark), await texts()]).toEqual([false, 0, ['next']]);
  });
});
