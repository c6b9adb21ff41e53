import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Column, Entity, PrimaryGeneratedColumn, type EntityManager } from 'typeorm';
import { afterCommit, inTransaction } from 'typeorm-bundle';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { afterThisSuite, afterThisTest } from '../support/cleanup.js';
import { queryMysql } from '../support/database.js';
import { gate } from '../support/gate.js';
import { openManager } from '../support/manager.js';
import { FRAMEWORKS, SignInFirst, type Setup } from './frameworks.js';

@Entity()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

const defer = afterThisSuite();
let em: EntityManager;
let url: string;

const pool = (pool_size: number, acquire_timeout_ms = 10_000) => ({
  doctrine: { connection: { orm_default: { pool_size, acquire_timeout_ms } } },
});
const stored = async () =>
  (await queryMysql(url, 'SELECT text FROM note ORDER BY text')).map((row: Note) => row.text);
const write = (text = 'written') => em.getRepository(Note).insert({ text });
const post = (server: string, text = '', init?: RequestInit) =>
  fetch(server, {
    method: 'POST',
    body: new URLSearchParams({ text }),
    redirect: 'manual',
    ...init,
  });

beforeAll(
  async () => void ({ em, url } = await openManager({ entities: [Note], config: pool(2), defer })),
);
beforeEach(() => queryMysql(url, 'DELETE FROM note'));

describe.each(Object.entries(FRAMEWORKS))('a transaction per request in %s', (_name, start) => {
  const serve = (action: Setup['action'], transaction?: Setup['transaction']) =>
    start({ em, action, transaction });

  it.each([
    [200, ['written']],
    [303, ['written']],
    [400, []],
    [500, []],
  ])('at status %i leaves the rows %j', async (status, rows) => {
    const response = await post(
      await serve(
        async () => (await write(), { status, body: 'answer', headers: { 'X-Own': '1' } }),
      ),
    );
    expect([response.status, await response.text(), response.headers.get('X-Own')]).toEqual([
      status,
      'answer',
      '1',
    ]);
    expect(await stored()).toEqual(rows);
  });

  it.each([
    [500, new Error('failed')],
    [302, new SignInFirst()],
  ])('rolls back after an error that is answered with %i', async (status, error) => {
    const response = await post(await serve(() => write().then(() => Promise.reject(error))));
    expect(response.status).toBe(status);
    expect(await stored()).toEqual([]);
  });

  it('commits, and runs afterCommit, before the response leaves', async () => {
    const events: string[] = [];
    const slowCommit = {
      beforeTransactionCommit: () => sleep(50).then(() => void events.push('committing')),
    };
    em.dataSource.subscribers.push(slowCommit);
    afterThisTest(() => em.dataSource.subscribers.pop());
    await post(
      await serve(
        async () => void (await write(), afterCommit(em, () => void events.push('committed'))),
      ),
    );
    expect([...events, ...(await stored())]).toEqual(['committing', 'committed', 'written']);
  });

  it('answers 500, with nothing of the intended response, when the commit fails', async () => {
    const server = await serve(async () => {
      await write();
      const [{ id }] = await em.query('SELECT CONNECTION_ID() AS id');
      await queryMysql(url, `KILL ${id}`);
      return {
        status: 303,
        headers: { Location: '/thanks', 'Set-Cookie': 'paid=1' },
        body: 'Thanks',
      };
    });
    const response = await post(server);
    expect([
      response.status,
      response.headers.get('Location'),
      response.headers.get('Set-Cookie'),
    ]).toEqual([500, null, null]);
    expect(await response.text()).not.toContain('Thanks');
    expect(await stored()).toEqual([]);
  });

  it('commits before a stream, and delivers all of it', async () => {
    const chunks = Array.from({ length: 64 }, (_, index) =>
      Buffer.alloc(16_384, 65 + (index % 26)),
    );
    const response = await post(
      await serve(
        async () => (await write(), { body: Readable.from(chunks, { objectMode: false }) }),
      ),
    );
    expect(await stored()).toEqual(['written']);
    expect(Buffer.from(await response.arrayBuffer()).equals(Buffer.concat(chunks))).toBe(true);
  });

  it('keeps 30 concurrent requests apart on a pool of 2', async () => {
    const server = await serve(
      async ({ text }) => (await write(text), { status: Number(text) % 2 ? 409 : 200 }),
    );
    const texts = Array.from({ length: 30 }, (_, index) => String(10 + index));
    await Promise.all(texts.map((text) => post(server, text)));
    expect(await stored()).toEqual(texts.filter((text) => Number(text) % 2 === 0));
  });

  it('rolls back and frees the connection when the client leaves a stuck handler', async () => {
    const unstuck = gate();
    const lateWrites: Promise<unknown>[] = [];
    let client = new AbortController();
    const server = await serve(async ({ text }) => {
      await write(text);
      if (text !== 'abandoned') return;
      lateWrites.push(unstuck.opened.then(() => write('late')).catch((error) => error.code));
      client.abort();
      await unstuck.opened;
    });
    for (let request = 0; request < 3; request++, client = new AbortController()) {
      await expect(post(server, 'abandoned', { signal: client.signal })).rejects.toThrow();
    }
    expect((await post(server, 'kept')).status).toBe(200);
    await Promise.all([1, 2].map(() => em.query('SELECT SLEEP(0.02)')));
    unstuck.open();
    expect(await Promise.all(lateWrites)).toEqual(Array(3).fill('TRANSACTION_ENDED'));
    expect(await stored()).toEqual(['kept']);
  });

  it('answers 503 while the pool is full', async () => {
    const small = await openManager({ entities: [Note], url, config: pool(1, 100) });
    const [entered, finish] = [gate(), gate()];
    const server = await start({ em: small.em, action: () => (entered.open(), finish.opened) });
    const first = post(server);
    await entered.opened;
    expect((await post(server)).status).toBe(503);
    finish.open();
    expect([(await first).status, (await post(server)).status]).toEqual([200, 200]);
  });

  it('is limited to the given methods, and takes an isolation level', async () => {
    const server = await serve(
      async () => {
        const before = await em.count(Note);
        await queryMysql(url, "INSERT INTO note (text) VALUES ('other')");
        return { body: `${inTransaction(em)}, saw ${(await em.count(Note)) - before}` };
      },
      { methods: ['post'], isolation: 'READ COMMITTED' },
    );
    expect([await (await post(server)).text(), await (await fetch(server)).text()]).toEqual([
      'true, saw 1',
      'false, saw 1',
    ]);
  });
});
