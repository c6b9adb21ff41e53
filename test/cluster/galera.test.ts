import { checkHealth, transactional } from 'typeorm-bundle';
import { beforeAll, describe, expect, it } from 'vitest';
import { Note, openNotes, Remark } from '../core/support.js';
import { afterThisSuite } from '../support/cleanup.js';
import { gate } from '../support/gate.js';
import { startGalera, type Galera } from '../support/servers/index.js';

const defer = afterThisSuite();
let cluster: Galera;

beforeAll(async () => {
  cluster = await startGalera(3);
  defer(() => cluster.dispose());
  await openNotes({
    url: await cluster.nodes[0]!.createDatabase('app'),
    createTables: true,
    defer,
  });
  await cluster.settled();
});

const onNode = (index: number) => openNotes({ url: `${cluster.nodes[index]!.url}app` });
const onAll = () =>
  openNotes({
    url: 'mysql://root@/app',
    connection: { params: { hosts: cluster.nodes.map(({ port }) => `127.0.0.1:${port}`) } },
  });
const portOf = async (em: any) => Number((await em.query('SELECT @@port AS port'))[0].port);

describe('a Galera cluster', () => {
  it("shows one node's commit to the next read on another", async () => {
    const [writer, reader] = [await onNode(0), await onNode(1)];
    for (let index = 0; index < 50; index++) {
      await writer.em.insert(Remark, { text: `seen ${index}` });
      expect(await reader.em.existsBy(Remark, { text: `seen ${index}` })).toBe(true);
    }
  });

  it('runs the loser of a certification conflict again, so that no update is lost', async () => {
    const managers = [(await onNode(0)).em, (await onNode(1)).em];
    const { id } = await managers[0]!.save(Note, { text: 'x' });
    const updated = [gate(), gate()];
    let attempts = 0;
    await Promise.all(
      managers.map((em, own) =>
        transactional(em, async () => {
          attempts++;
          await em.query("UPDATE note SET text = CONCAT(text, '+') WHERE id = ?", [id]);
          updated[own]!.open();
          await updated[1 - own]!.opened;
        }),
      ),
    );
    expect(attempts).toBeGreaterThan(2);
    expect(await managers[1]!.findOneBy(Note, { id })).toMatchObject({ text: 'x++' });
  });

  it("keeps a failed nested transaction from the other nodes, also as a connection's first write", async () => {
    const [writer, reader] = [await onNode(0), await onNode(1)];
    await writer.em.transaction(async (em) => {
      await em.count(Remark);
      await expect(
        em.transaction(() =>
          em.insert(Remark, { text: 'undone' }).then(() => Promise.reject(new Error('Refused'))),
        ),
      ).rejects.toThrow('Refused');
      await em.insert(Remark, { text: 'kept' });
    });
    expect(await reader.em.existsBy(Remark, { text: 'kept' })).toBe(true);
    expect(await reader.em.existsBy(Remark, { text: 'undone' })).toBe(false);
  });

  it('moves on from a node that has left the cluster but still answers', async () => {
    const { em } = await onAll();
    const alone = (await onNode(0)).em;
    const node = cluster.nodes[0]!;
    await node.query("SET GLOBAL wsrep_provider_options = 'gmcast.isolate=1'");
    await expect
      .poll(async () => (await node.query("SHOW STATUS LIKE 'wsrep_ready'"))[0].Value, {
        timeout: 60_000,
      })
      .toBe('OFF');
    expect((await checkHealth(alone)).ok).toBe(false);
    await em.save(Note, { text: 'moved' });
    expect(await portOf(em)).toBe(cluster.nodes[1]!.port);
    expect(await portOf((await onAll()).em)).toBe(cluster.nodes[1]!.port);
    await node.query("SET GLOBAL wsrep_provider_options = 'gmcast.isolate=0'");
    await cluster.settled();
  });

  it('moves on from a dead node, also at start, and keeps every write', async () => {
    const { em } = await onAll();
    await em.save(Note, { text: 'before' });
    expect(await portOf(em)).toBe(cluster.nodes[0]!.port);
    await cluster.nodes[0]!.kill();
    await transactional(em, () => em.save(Note, { text: 'after' }));
    const hosts = cluster.nodes.map(({ port }) => `127.0.0.1:${port}`).join(',');
    expect(await (await openNotes({ url: `mysql://root@${hosts}/app` })).texts()).toEqual(
      expect.arrayContaining(['after', 'before']),
    );
  });
});
