import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { createsTable, nameOf, setUp } from './support.js';

const three = [1, 2, 3].map(createsTable);

describe.each(PLATFORMS)('the history on %s', (platform) => {
  test('changes the history alone when asked, and executes whatever the history says', async () => {
    const { migrator, tables, history } = await setUp(three, { platform });
    expect(await migrator.markApplied({ to: nameOf(2) })).toEqual([1, 2].map(nameOf));
    await expect(migrator.markApplied(nameOf(1))).rejects.toMatchObject({
      code: 'MIGRATION_ALREADY_MARKED',
    });
    await migrator.markPending(nameOf(1));
    expect([await tables(), await history()]).toEqual([[], [nameOf(2)]]);

    await migrator.execute([nameOf(2), nameOf(3)]);
    expect([await tables(), await history()]).toEqual([['t2', 't3'], [2, 3].map(nameOf)]);
    await migrator.execute([nameOf(2)], { direction: 'down' });
    expect([await tables(), await history()]).toEqual([['t3'], [nameOf(3)]]);
  });

  test('keeps its records beside a renamed history table, and refuses a later format', async () => {
    const { migrator, em, allTables } = await setUp([createsTable(1)], {
      platform,
      section: { table_name: 'log' },
    });
    await migrator.migrate();
    expect(await allTables()).toEqual([
      'log',
      'log_bundle_applied',
      'log_bundle_format',
      'log_bundle_progress',
      't1',
    ]);
    await em.query('UPDATE log_bundle_format SET version = 2');
    await expect(migrator.rollback()).rejects.toMatchObject({ code: 'MIGRATION_FORMAT_TOO_NEW' });
  });

  test("leaves another tool's migrations table alone", async () => {
    const { migrator, em, allTables } = await setUp(three, { platform });
    await em.query('CREATE TABLE migrations (id INT PRIMARY KEY, migration TEXT, batch INT)');
    await expect(migrator.migrate()).rejects.toThrow(/table_name/);
    expect(await allTables()).toEqual(['migrations']);
  });
});
