import { checkHealth, isUnavailable, transactional } from 'typeorm-bundle';
import { beforeAll, describe, expect, it } from 'vitest';
import { failureOf, Note, openNotes, Remark } from '../core/support.js';
import { configFile, migration, nameOf, PAUSE, send, setUp } from '../migrations/support.js';
import { afterThisSuite } from '../support/cleanup.js';
import { gate } from '../support/gate.js';
import { createProject } from '../support/project.js';
import { Group, HAS_MYSQL8, type Member } from '../support/servers/index.js';

describe.skipIf(!HAS_MYSQL8)('a Group Replication group (needs TEST_MYSQL8D)', () => {
  const defer = afterThisSuite();
  let group: Group;
  let texts = 0;

  const urlOf = (members: Member[], database = 'app') =>
    `mysql://app:secret@${members.map(({ address }) => address).join(',')}/${database}`;
  const open = (members: Member[], connection: object = {}) =>
    openNotes({ url: urlOf(members), connection });
  const portOf = async (em: any) => Number((await em.query('SELECT @@port AS port'))[0].port);
  const newText = () => `text ${++texts}`;

  /** Secondaries first. */
  async function inWorstOrder(): Promise<[Member, Member, Member]> {
    const primary = await group.primary();
    return [...group.others(primary), primary] as [Member, Member, Member];
  }

  beforeAll(async () => {
    group = await Group.start();
    defer(() => group.dispose());
    const primary = await group.primary();
    // It may not read performance_schema.
    await primary.query("CREATE USER app IDENTIFIED BY 'secret'; GRANT ALL ON `app%`.* TO app");
    await openNotes({ url: await primary.createDatabase('app'), createTables: true, defer });
    await group.settled();
  });

  it('is written to through its primary, wherever that stands in the list', async () => {
    const members = await inWorstOrder();
    const { em, logs } = await open(members);
    await em.save(Note, { text: newText() });
    expect([await portOf(em), logs]).toEqual([members[2].port, []]);
    expect(await checkHealth(em, { timeout: 20_000 })).toMatchObject({
      ok: true,
      servers: [
        { address: members[2].address, role: 'primary', ok: true },
        { address: members[0].address, role: 'standby' },
        { address: members[1].address, role: 'standby' },
      ],
    });
  });

  it('shows a write to the next read on a secondary', async () => {
    const [first, second, primary] = await inWorstOrder();
    const { em } = await open([primary], { params: { replica: [first.address, second.address] } });
    const onReplica = em.createQueryBuilder().select('@@port', 'port').fromDummy();
    await expect.poll(async () => Number((await onReplica.getRawOne()).port)).toBe(first.port);
    for (let round = 0; round < 30; round++) {
      const text = newText();
      await em.insert(Note, { text });
      expect(await em.existsBy(Note, { text })).toBe(true);
    }
  });

  it('stores every save through a planned switchover', async () => {
    const members = await inWorstOrder();
    const { em } = await open(members, { acquire_timeout_ms: 60_000 });
    let switched = false;
    const stored: string[] = [];
    const writer = async () => {
      for (let after = 0; after < 3; after += switched ? 1 : 0) {
        const text = newText();
        await transactional(em, () => em.save(Note, { text, remarks: [{ text }] }));
        stored.push(text);
      }
    };
    const switching = group.promote(members[0]).finally(() => (switched = true));
    await Promise.all([switching, writer(), writer(), writer()]);
    expect(await portOf(em)).toBe(members[0].port);
    const remarks = (await em.find(Remark)).map(({ text }) => text);
    expect(remarks).toEqual(expect.arrayContaining(stored));
  });

  it('gives up a primary that is cut off, and does not trust it when it restarts alone', async () => {
    const members = await inWorstOrder();
    const old = members[2];
    const { em } = await open(members);
    const [written, cutOff] = [gate(), gate()];
    const caught = failureOf(
      em.transaction(async () => {
        await em.insert(Note, { text: 'caught' });
        written.open();
        await cutOff.opened;
      }),
    );
    await written.opened;
    group.isolate(old);
    cutOff.open();

    const successor = await group.primary(group.others(old));
    await em.save(Note, { text: newText() });
    expect(await portOf(em)).toBe(successor.port);
    const error = await caught;
    expect([error.code, isUnavailable(error)]).toEqual(['COMMIT_OUTCOME_UNKNOWN', false]);
    const { servers } = await checkHealth(em, { timeout: 20_000 });
    expect(servers).toContainEqual({
      address: old.address,
      role: 'standby',
      ok: false,
      error: expect.stringContaining('cut off from the majority'),
    });

    await old.kill();
    await old.start();
    expect(await old.query('SELECT @@read_only AS readOnly')).toEqual([{ readOnly: 0 }]);
    expect(await portOf((await open([old, ...group.others(old)])).em)).toBe(successor.port);
    await group.restore(old);
  });

  describe('migrate', () => {
    const step = (name: string) => `INSERT INTO done (step) VALUES ('${name}')`;
    const FILES = [
      migration(1, send('CREATE TABLE done (id serial PRIMARY KEY, step text)', step('first'))),
      migration(2, send(step('second')) + PAUSE + send(step('third'))),
    ];
    const deploy = (url: string) => setUp(FILES, { url, env: { PAUSE: '1' } });

    async function expectEachStepOnce(database: string) {
      await group.settled();
      for (const member of group.members) {
        const rows = await member.query(`SELECT step FROM ${database}.done ORDER BY id`);
        expect(rows).toEqual([{ step: 'first' }, { step: 'second' }, { step: 'third' }]);
      }
    }

    it('runs each migration once, to the end, when the primary dies in the middle', async () => {
      const members = await inWorstOrder();
      const url = urlOf(members, 'app_moving');
      const created = await createProject(configFile({ url })).run('database:create');
      expect(created).toMatchObject({ code: 0 });
      const app = await deploy(url);
      const run = app.start('migrate');
      await run.says('paused');
      await members[2].kill();
      app.project.write({ go: '' });
      const { code, stderr } = await run.finished;
      expect(code, stderr).toBe(0);
      expect(await app.history()).toEqual([1, 2].map(nameOf));
      await group.restore(members[2]);
      await expectEachStepOnce('app_moving');
    });

    it('repeats nothing of hand-written SQL that a switchover left half done', async () => {
      const members = await inWorstOrder();
      await members[2].createDatabase('app_half');
      const sql = send('CREATE TABLE done (id serial PRIMARY KEY, step text)', step('first'));
      const files = [migration(1, sql + PAUSE + send(step('second')))];
      const app = await setUp(files, { url: urlOf(members, 'app_half'), env: { PAUSE: '1' } });
      const run = app.start('migrate');
      await run.says('paused');
      await members[2].query('SELECT group_replication_set_as_primary(?, 1)', [
        await members[0].uuid(),
      ]);
      app.project.write({ go: '' });
      expect(await run.finished).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('migrations:resolve'),
      });
      expect([await app.column('SELECT step FROM done'), await app.history()]).toEqual([[], []]);
    });

    it('locks across the nodes of a multi-primary group', async () => {
      const primary = await group.primary();
      await primary.createDatabase('app_rivals');
      await primary.query('SELECT group_replication_switch_to_multi_primary_mode()');
      await group.settled();
      const apps = await Promise.all(
        group.members.map((one) => deploy(urlOf([one], 'app_rivals'))),
      );
      const runs = apps.map((app) => app.start('migrate'));
      const states = () => runs.map(({ output }) => /paused|Waiting/.test(output.stderr));
      const paused = () => runs.filter(({ output }) => output.stderr.includes('paused'));
      await expect
        .poll(() => [states(), paused().length], { timeout: 90_000 })
        .toEqual([[true, true, true], 1]);
      for (const app of apps) app.project.write({ go: '' });
      const results = await Promise.all(runs.map(({ finished }) => finished));
      expect(results).toMatchObject([{ code: 0 }, { code: 0 }, { code: 0 }]);
      await expectEachStepOnce('app_rivals');
    });
  });

  it('runs the loser of a conflict between two primaries again', async () => {
    const [first, second] = group.members as [Member, Member];
    await first.query('SELECT group_replication_switch_to_multi_primary_mode()');
    const managers = [(await open([first, second])).em, (await open([second, first])).em];
    const { id } = await managers[0]!.save(Note, { text: 'x' });
    const updated = [gate(), gate()];
    const append = (em: any, own: number) =>
      transactional(em, async () => {
        await em.query("UPDATE note SET text = CONCAT(text, '+') WHERE id = ?", [id]);
        updated[own]!.open();
        await updated[1 - own]!.opened;
      });
    await Promise.all(managers.map(append));
    expect(await managers[1]!.findOneBy(Note, { id })).toMatchObject({ text: 'x++' });
  });
});
