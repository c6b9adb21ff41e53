import { QueryFailedError } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { failureOf, Note, openNotes } from './support.js';

/** What a caller and the logger see of a few statements. */
async function outcomesWith(subscribers: object[]) {
  const { em, logs } = await openNotes({
    configuration: { log_queries: true, log_parameters: true },
    events: { subscribers },
  });
  logs.length = 0;
  const insert = 'INSERT INTO note (text) VALUES (?)';
  const results = await em.transaction(async ({ queryRunner }) => [
    await queryRunner?.query(insert, ['a'], true),
    await queryRunner?.query('SELECT text FROM note', undefined, true),
    await queryRunner?.query('UPDATE note SET text = ? WHERE id = 0', ['b'], true),
    await queryRunner?.query('SELECT text FROM note'),
  ]);
  const error = await failureOf(em.query(insert, ['a']));
  expect(error).toBeInstanceOf(QueryFailedError);
  const { message, query, parameters, code, errno } = error;
  const failure = { message, query, parameters, code, errno, cause: error.driverError.code };
  return { results, failure, stored: await em.count(Note), logs };
}

describe('statements that no subscriber listens to', () => {
  it("have the results, errors and log lines of those that pass TypeORM's runner", async () => {
    const heard: string[] = [];
    const subscriber = { beforeQuery: ({ query }: { query: string }) => void heard.push(query) };
    expect(await outcomesWith([])).toStrictEqual(await outcomesWith([subscriber]));
    expect(heard).toEqual(expect.arrayContaining(['START TRANSACTION', 'COMMIT']));
  });

  it('fail with a stack that names the caller', async () => {
    const { em } = await openNotes();
    async function readMissingTable() {
      await em.query('SELECT 1 FROM missing');
    }
    expect((await failureOf(readMissingTable())).stack).toContain('readMissingTable');
  });
});
