import { beforeAll, describe, expect, test } from 'vitest';
import {
  configFile,
  createsTable,
  migration,
  nameOf,
  PAUSE,
  send,
  setUp,
} from '../migrations/support.js';
import { afterThisSuite, afterThisTest } from '../support/cleanup.js';
import { createProject } from '../support/project.js';
import { startGalera, startReplication, type Galera } from '../support/servers/index.js';
import { onDatabase } from '../support/servers/query.js';

const counter = migration(
  1,
  send('CREATE TABLE counter (id INT PRIMARY KEY, n INT)', 'INSERT INTO counter VALUES (1, 100)'),
);
const doubling = migration(2, PAUSE + send('UPDATE counter SET n = n * 2'));

describe('migrate on a Galera cluster', () => {
  const defer = afterThisSuite();
  let galera: Galera;
  let databases = 0;

  beforeAll(async () => {
    galera = await startGalera(3);
    defer(() => galera.dispose());
  });

  /** The same project once for each node, on a new database. */
  async function deployToEachNode() {
    const name = `app${++databases}`;
    await galera.nodes[0]!.query(`CREATE DATABASE ${name}`);
    await galera.settled();
    const deploy = (node: number) =>
      setUp([counter, doubling, createsTable(3)], {
        url: onDatabase(galera.nodes[node]!.url, name),
        env: { PAUSE: '1' },
      });
    const apps = await Promise.all([deploy(0), deploy(1), deploy(2)]);

    async function expectAppliedOnce() {
      await galera.settled();
      for (const app of apps)
        expect([await app.column('SELECT n FROM counter'), await app.history()]).toEqual([
          [200],
          [1, 2, 3].map(nameOf),
        ]);
    }
    return { apps, expectAppliedOnce };
  }

  test('three processes on three nodes apply each migration once, however long one takes, and all succeed', async () => {
    const { apps, expectAppliedOnce } = await deployToEachNode();
    const runs = apps.map((app) => app.start('migrate'));
    const paused = () => runs.filter(({ output }) => output.stderr.includes('paused'));
    await expect
      .poll(
        () =>
          paused().length > 0 && runs.every(({ output }) => /paused|Waiting/.test(output.stderr)),
        { timeout: 60_000 },
      )
      .toBe(true);
    // Longer than the silence after which a holder is taken for dead.
    await new Promise((resolve) => setTimeout(resolve, 14_000));
    expect(paused()).toHaveLength(1);

    for (const app of apps) app.project.write({ go: '' });
    expect(await Promise.all(runs.map(({ finished }) => finished))).toMatchObject([
      { code: 0 },
      { code: 0 },
      { code: 0 },
    ]);
    await expectAppliedOnce();
  });

  test('runs that reach for the lock in the same instant apply each migration once', async () => {
    for (let round = 0; round < 5; round++) {
      const { apps, expectAppliedOnce } = await deployToEachNode();
      const runs = await Promise.all([...apps, ...apps].map(({ migrator }) => migrator.migrate()));
      expect(runs.flatMap(({ migrations }) => migrations)).toHaveLength(3);
      await expectAppliedOnce();
    }
  });

  test('another node takes over from a killed holder', async () => {
    const { apps, expectAppliedOnce } = await deployToEachNode();
    const holder = apps[0].start('migrate');
    await holder.says('paused');
    await holder.kill();
    await apps[1].migrator.migrate();
    await expectAppliedOnce();
  });

  test('a holder that was only frozen cannot commit after another node has taken over', async () => {
    const { apps, expectAppliedOnce } = await deployToEachNode();
    const holder = apps[0].start('migrate');
    await holder.says('paused');
    holder.child.kill('SIGSTOP');
    await apps[1].migrator.migrate();

    apps[0].project.write({ go: '' });
    holder.child.kill('SIGCONT');
    expect(await holder.finished).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('took over the migration lock'),
    });
    await expectAppliedOnce();
  });

  // Last, since it leaves the cluster with two nodes.
  test('a generated migration whose node dies halfway resumes on another host of the same key', async () => {
    const [doomed, survivor] = [galera.nodes[2]!, galera.nodes[0]!];
    await survivor.query('CREATE DATABASE failover');
    await galera.settled();
    const halves =
      send('UPDATE counter SET n = n * 2', 'ALTER TABLE counter ADD a INT') +
      PAUSE +
      send('ALTER TABLE counter ADD b INT');
    const params = {
      url: onDatabase(doomed.url, 'failover'),
      hosts: [doomed, survivor].map(({ port }) => `127.0.0.1:${port}`),
    };
    const files = [
      configFile(params),
      counter,
      migration(2, halves, '', 'generated = { format: 1 };'),
    ];
    const app = await setUp(files, {
      url: onDatabase(survivor.url, 'failover'),
      env: { PAUSE: '1' },
    });

    const holder = app.start('migrate');
    await holder.says('paused');
    await doomed.kill();
    app.project.write({ go: '' });
    expect(await holder.finished).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('The run goes on when another takes over'),
    });
    await galera.settled();
    expect(await app.project.run('migrations:up-to-date')).toMatchObject({ code: 0 });
    expect(await app.em.query('SELECT * FROM counter')).toEqual([
      { id: 1, n: 200, a: null, b: null },
    ]);
  });
});

test('migrations read and write the primary, even while a replica lags', async () => {
  const replication = await startReplication(1);
  afterThisTest(() => replication.dispose());
  const [primary, replica] = [replication.primary, replication.replicas[0]!];
  await primary.query('CREATE DATABASE app');
  await replication.caughtUp();
  await replica.pause();

  const params = {
    primary: { url: onDatabase(primary.url, 'app') },
    replica: [{ url: onDatabase(replica.url, 'app') }],
  };
  const reading = migration(
    2,
    "const [{ n }] = await runner.dataSource.createQueryBuilder().from('counter', 'c').getRawMany();" +
      "await runner.query('UPDATE counter SET n = ?', [n * 2]);",
  );
  const project = createProject({ ...configFile(params), ...counter, ...reading });
  expect(await project.run('migrate')).toMatchObject({ code: 0 });
  expect(await project.run('migrations:up-to-date')).toMatchObject({ code: 0 });
  expect(await primary.query('SELECT n FROM app.counter')).toEqual([{ n: 200 }]);
  expect(await replica.query('SHOW TABLES FROM app')).toEqual([]);
});
