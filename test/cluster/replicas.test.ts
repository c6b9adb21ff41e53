import { checkHealth, onPrimary, withReadYourWrites } from 'typeorm-bundle';
import { defineForm, objectSelect } from 'typeorm-bundle/forms';
import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { FRAMEWORKS } from '../adapters/frameworks.js';
import { Note, openNotes, Remark } from '../core/support.js';
import { afterThisSuite } from '../support/cleanup.js';
import {
  HAS_MYSQL8,
  startReplication,
  type Replication,
  type Vendor,
} from '../support/servers/index.js';
import { connectMysql } from '../support/servers/query.js';

const VENDORS: Vendor[] = HAS_MYSQL8 ? ['MariaDB', 'MySQL'] : ['MariaDB'];

let servers: Replication;
let databases = 0;

async function open(connection: object = {}, user = 'app') {
  const url = (await servers.primary.createDatabase(`app${++databases}`)).replace(
    'root@',
    `${user}@`,
  );
  await servers.caughtUp();
  const params = { primary: { url }, replica: servers.replicas.map(({ port }) => ({ port })) };
  const opened = await openNotes({
    url,
    createTables: true,
    connection: { params: { ...params, url: undefined }, ...connection },
  });
  await servers.caughtUp();
  const portOfRead = async () =>
    Number(
      (await opened.em.createQueryBuilder().select('@@port', 'port').fromDummy().getRawOne()).port,
    );
  const portsOfReads = async () =>
    new Set([await portOfRead(), await portOfRead(), await portOfRead(), await portOfRead()]);
  return { ...opened, portsOfReads };
}

async function pauseReplication() {
  for (const replica of servers.replicas) await replica.pause();
  onTestFinished(
    async () => void (await Promise.all(servers.replicas.map((replica) => replica.resume()))),
  );
}

describe.each(VENDORS)('replicas of %s', (vendor) => {
  const defer = afterThisSuite();
  const lagPrivilege = vendor === 'MySQL' ? 'REPLICATION CLIENT' : 'SLAVE MONITOR';

  beforeAll(async () => {
    const started = (servers = await startReplication(2, { vendor }));
    defer(() => started.dispose());
    // Unlike root, these accounts cannot write to a replica.
    await servers.primary.query(
      `CREATE USER app, watcher;
       GRANT ALL ON \`app%\`.* TO app, watcher;
       GRANT ${lagPrivilege} ON *.* TO watcher`,
    );
  });

  it('share the reads', async () => {
    const { portsOfReads } = await open();
    await expect.poll(portsOfReads).toEqual(new Set(servers.replicas.map(({ port }) => port)));
  });

  it('serve no transaction, save, raw statement or read that asks for the primary', async () => {
    const { em, texts } = await open();
    await pauseReplication();
    const note = await em.save(Note, { text: 'new' });
    expect(await texts()).toEqual([]);
    expect(await em.transaction(texts)).toEqual(['new']);
    expect(await onPrimary(em, texts)).toEqual(['new']);
    expect(await em.query('SELECT text FROM note')).toEqual([{ text: 'new' }]);
    expect(await em.preload(Note, { id: note.id })).toMatchObject({ text: 'new' });
    await em.save(Note, { id: note.id, text: 'changed' });
    expect(await onPrimary(em, texts)).toEqual(['changed']);
  });

  it('are not asked whether a form is valid', async () => {
    const { em } = await open();
    await pauseReplication();
    const form = defineForm(Remark, {
      fields: { text: true, note: objectSelect({ property: 'text' }) },
    });
    const [note, remark] = [
      await em.save(Note, { text: 'new' }),
      await em.save(Remark, { text: 'taken' }),
    ];
    expect(await form.create(em).submit({ text: 'taken' })).toMatchObject({
      ok: false,
      messages: { text: [expect.anything()] },
    });
    expect(await (await form.load(em, remark.id))!.submit({ note: String(note.id) })).toMatchObject(
      { ok: true },
    );
  });

  it('are not asked about the schema or the rows that a change must keep', async () => {
    const { em } = await open();
    await pauseReplication();
    await em.query('ALTER TABLE note ADD extra int');
    await em.query("INSERT INTO note (text, extra) VALUES ('a', 1)");
    expect((await planSchema(em)).steps).toMatchObject([
      { table: 'note', risk: 'destructive', rows: 1 },
    ]);
    await updateSchema(em, { allowDataLoss: true });
    expect((await planSchema(em)).steps).toEqual([]);
  });

  it('serve a request until it writes, and other requests meanwhile', async () => {
    const { em, texts } = await open();
    await em.insert(Note, { text: 'a' });
    await servers.caughtUp();
    await pauseReplication();
    await em.insert(Note, { text: 'b' });
    const writer = withReadYourWrites(em, async () => [
      await texts(),
      await em.transaction(() => em.insert(Note, { text: 'c' })).then(texts),
    ]);
    const reader = withReadYourWrites(em, () => writer.then(texts));
    expect(await Promise.all([writer, reader])).toEqual([[['a'], ['a', 'b', 'c']], ['a']]);
  });

  it.each(Object.entries(FRAMEWORKS))(
    'do not hide a write from its author behind a redirect in %s',
    async (_name, start) => {
      const { em, texts } = await open();
      await pauseReplication();
      const server = await start({
        em,
        transaction: { methods: ['POST'] },
        async action(body) {
          if (!body?.text) return { body: JSON.stringify(await texts()) };
          await em.insert(Note, { text: body.text });
          return { status: 303, headers: { Location: '/' } };
        },
      });
      const saved = await fetch(server, {
        method: 'POST',
        body: new URLSearchParams({ text: 'new' }),
        redirect: 'manual',
      });
      const cookie = saved.headers
        .getSetCookie()
        .map((header) => header.split(';')[0])
        .join('; ');
      const shownWith = async (Cookie: string) =>
        JSON.parse(await (await fetch(server, { headers: { Cookie } })).text());
      expect([saved.status, await shownWith(cookie), await shownWith('')]).toEqual([
        303,
        ['new'],
        [],
      ]);
    },
  );

  it('get no reads while they are stopped or behind, with max_replica_lag_ms', async () => {
    const { em, url, portsOfReads } = await open({ max_replica_lag_ms: 1000 }, 'watcher');
    const [first, second] = servers.replicas as [any, any];
    const reportOnFirst = async () => (await checkHealth(em)).servers?.[1];
    await expect.poll(portsOfReads).toEqual(new Set([first.port, second.port]));

    await first.pause();
    await expect
      .poll(reportOnFirst)
      .toMatchObject({ ok: false, error: expect.stringContaining('stopped') });
    expect(await portsOfReads()).toEqual(new Set([second.port]));
    await first.resume();
    await expect.poll(portsOfReads).toEqual(new Set([first.port, second.port]));

    const blocker = await connectMysql(first.url + new URL(url).pathname.slice(1));
    await blocker.query('LOCK TABLES note READ');
    await em.insert(Note, { text: 'held up' });
    await expect.poll(async () => (await reportOnFirst())?.lagMilliseconds).toBeGreaterThan(1000);
    expect(await portsOfReads()).toEqual(new Set([second.port]));
    expect((await checkHealth(em)).ok).toBe(true);
    await blocker.end();
    await expect.poll(portsOfReads).toEqual(new Set([first.port, second.port]));
  });

  it('get no reads while their lag cannot be read, and the privilege is named', async () => {
    const { em, logs, portsOfReads } = await open({ max_replica_lag_ms: 1000 });
    const warnings = () => logs.filter(({ message }) => message.includes(lagPrivilege));
    expect(await portsOfReads()).toEqual(new Set([servers.primary.port]));
    await expect.poll(warnings).toHaveLength(2);
    expect((await checkHealth(em)).servers?.[1]?.error).toContain(lagPrivilege);
  });

  it('are left out while dead, without a failed read, and taken back when they return', async () => {
    const { portsOfReads, logs } = await open();
    const [first, second] = servers.replicas as [any, any];
    await portsOfReads();
    await Promise.all([first.kill(), ...Array.from({ length: 30 }, portsOfReads)]);
    expect(await portsOfReads()).toEqual(new Set([second.port]));
    await second.kill();
    expect(await portsOfReads()).toEqual(new Set([servers.primary.port]));

    await Promise.all([first.start(), second.start()]);
    await expect
      .poll(portsOfReads, { timeout: 30_000 })
      .toEqual(new Set([first.port, second.port]));
    expect(
      logs
        .filter(({ message }) => message.includes(`:${first.port}`))
        .map(({ message }) => message.split(' ')[0]),
    ).toEqual(['Leaving', 'The']);
  });

  it('are left out once they hang', async () => {
    const { portsOfReads } = await open({ statement_timeout_ms: 500 });
    const [first, second] = servers.replicas as [any, any];
    await portsOfReads();
    await first.freeze();
    onTestFinished(() => first.thaw());
    await expect(portsOfReads()).rejects.toMatchObject({ code: 'STATEMENT_TIMEOUT' });
    expect(await portsOfReads()).toEqual(new Set([second.port]));
  });
});
