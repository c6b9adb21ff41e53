import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { migration, nameOf, PAUSE, send, setUp } from './support.js';

const counter = migration(
  1,
  send('CREATE TABLE counter (id INT PRIMARY KEY, n INT)', 'INSERT INTO counter VALUES (1, 100)'),
);
const doubling = migration(2, send('UPDATE counter SET n = n * 2') + PAUSE);
const env = { PAUSE: '1' };

describe.each(PLATFORMS)('deploys in separate processes on %s', (platform) => {
  test('three at once apply each migration once, and all succeed', async () => {
    const { start, project, column, history } = await setUp([counter, doubling], { platform, env });
    const runs = [1, 2, 3].map(() => start('migrate'));
    const overlapping = () => runs.every(({ output }) => /paused|Waiting/.test(output.stderr));
    await expect.poll(overlapping, { timeout: 45_000 }).toBe(true);
    project.write({ go: '' });

    expect(await Promise.all(runs.map(({ finished }) => finished))).toMatchObject([
      { code: 0 },
      { code: 0 },
      { code: 0 },
    ]);
    expect(await column('SELECT n FROM counter')).toEqual([200]);
    expect(await history()).toEqual([1, 2].map(nameOf));
  });

  test('the wait for the lock is bounded, and a killed holder leaves nothing behind', async () => {
    const { start, migrator, column } = await setUp([counter, doubling], { platform, env });
    const holder = start('migrate');
    await holder.says('paused');
    await expect(migrator.migrate({ lockTimeout: 0.2 })).rejects.toMatchObject({
      code: 'MIGRATION_LOCK_TIMEOUT',
    });
    expect((await migrator.status()).pending).toEqual([nameOf(2)]);

    await holder.kill();
    await migrator.migrate({ lockTimeout: 30 });
    expect(await column('SELECT n FROM counter')).toEqual([200]);
  });

  test('one without a transaction shows as running, and as interrupted once killed', async () => {
    const unprotected = migration(
      2,
      send('UPDATE counter SET n = n * 2') + PAUSE,
      '',
      'transaction = false;',
    );
    const { start, migrator, column } = await setUp([counter, unprotected], { platform, env });
    const holder = start('migrate');
    await holder.says('paused');
    expect(await migrator.status()).toMatchObject({
      interrupted: null,
      migrations: [{ state: 'applied' }, { state: 'running' }],
    });

    await holder.kill();
    await expect(migrator.migrate()).rejects.toThrow(
      /was interrupted[^]*UPDATE counter SET n = n \* 2[^]*migrations:resolve/,
    );
    expect((await migrator.status()).migrations[1]?.state).toBe('interrupted');
    await migrator.resolve(nameOf(2), 'applied');
    expect((await migrator.migrate()).migrations).toEqual([]);
    expect(await column('SELECT n FROM counter')).toEqual([200]);
  });
});
