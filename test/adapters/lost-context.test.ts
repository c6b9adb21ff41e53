import { once } from 'node:events';
import { connect, createServer as createHttp2Server } from 'node:http2';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo, Server } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import express5 from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { getRequestListener as getOlderListener } from 'hono-node-server1';
import { inTransaction, outsideTransaction } from 'typeorm-bundle';
import * as forExpress from 'typeorm-bundle/express';
import * as forFastify from 'typeorm-bundle/fastify';
import * as forHono from 'typeorm-bundle/http';
import { describe, expect, it } from 'vitest';
import { Note, openNotes } from '../core/support.js';
import { afterThisTest } from '../support/cleanup.js';
import { gate } from '../support/gate.js';

const express4: typeof express5 = createRequire(import.meta.url)('express4');

type Middleware = (request: any, response: any, next: () => void) => void;

const afterTheBody: Middleware = (request, _response, next) =>
  void (request.raw ?? request).on('end', next).resume();

/** Lets requests pass in pairs, so that the first goes on from within the second. */
function inPairs(): Middleware {
  const waiting: (() => void)[] = [];
  return (_request, _response, next) => {
    if (waiting.push(next) === 2) for (const resume of waiting.splice(0)) resume();
  };
}

async function listen(server: Server): Promise<string> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterThisTest(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

async function writeThenFailIfAsked(em: any, text: string): Promise<string> {
  await em.insert(Note, { text });
  if (text === 'failing') throw new Error('The handler failed.');
  return 'done';
}

function onExpress(express: typeof express5, nest: 'route' | 'router' | 'application') {
  return (em: any, middleware: Middleware) => {
    const app = express().set('env', 'test').use(forExpress.transactionPerRequest(em));
    const holders = { route: app, router: express.Router(), application: express() };
    const holder: express5.Router = holders[nest];
    holder.use(middleware).post('/:text', (request, response, next) => {
      writeThenFailIfAsked(em, request.params.text).then((body) => response.send(body), next);
    });
    if (nest !== 'route') app.use(holder);
    return listen(createServer(app));
  };
}

async function onFastify(em: any, middleware: Middleware) {
  const app = Fastify({ forceCloseConnections: true });
  void app.register(forFastify.transactionPerRequest(em));
  app.addContentTypeParser('application/octet-stream', (_request, _body, done) => done(null));
  app.post('/:text', { preHandler: middleware }, (request: any) =>
    writeThenFailIfAsked(em, request.params.text),
  );
  afterThisTest(() => app.close());
  return app.listen({ port: 0, host: '127.0.0.1' });
}

/** The body ends only after the transaction has begun. */
async function postSlowly(url: string): Promise<number> {
  async function* body() {
    yield Buffer.from('first');
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  const headers = { 'Content-Type': 'application/octet-stream', Connection: 'close' };
  const response = await fetch(url, { method: 'POST', headers, body: body(), duplex: 'half' });
  return response.status;
}

describe.each([
  ['Express 4', onExpress(express4, 'route')],
  ['a mounted application of Express 4', onExpress(express4, 'application')],
  ['a router of Express 5', onExpress(express5, 'router')],
  ['a mounted application of Express 5', onExpress(express5, 'application')],
  ['Fastify', onFastify],
])("a request's transaction in %s", (_name, serve) => {
  it.each([
    ['an event of the body', () => afterTheBody],
    ['another request', inPairs],
  ])('reaches a handler that is called from %s', async (_from, middleware) => {
    const { em, texts } = await openNotes();
    const server = await serve(em, middleware());
    const statuses = await Promise.all(
      ['failing', 'kept'].map((text) => postSlowly(`${server}/${text}`)),
    );
    expect([statuses, await texts()]).toEqual([[500, 200], ['kept']]);
  });
});

it('lets middleware take a handler out of the transaction on purpose', async () => {
  const { em } = await openNotes();
  const app = express5()
    .use(forExpress.transactionPerRequest(em))
    .use((_request, _response, next) => outsideTransaction(em, () => next()))
    .use((_request, response) => void response.json(inTransaction(em)));
  const response = await fetch(await listen(createServer(app)));
  expect(await response.json()).toBe(false);
});

describe('a client that leaves while its request waits for a connection', () => {
  type Start = (em: any, arrived: (response: any) => void, act: () => any) => Promise<string>;

  const onHono =
    (listenerOf: any): Start =>
    (em, arrived, act) => {
      const app = new Hono()
        .use((c, next) => (arrived((c.env as any).outgoing), next()))
        .use(forHono.transactionPerRequest(em))
        .all('/', async (c) => c.text(await act()));
      return listen(createHttp2Server(listenerOf(app.fetch, { overrideGlobalObjects: false })));
    };

  const onFastify2: Start = async (em, arrived, act) => {
    const app = Fastify({ http2: true, forceCloseConnections: true });
    app.addHook('onRequest', async (_request, reply) => arrived(reply.raw));
    await app.register(forFastify.transactionPerRequest(em));
    afterThisTest(() => app.close());
    return app.all('/', act).listen({ port: 0, host: '127.0.0.1' });
  };

  it.each([
    ['@hono/node-server 1', onHono(getOlderListener)],
    ['@hono/node-server 2', onHono(getRequestListener)],
    ['Fastify', onFastify2],
  ])('has nothing stored on %s with HTTP/2', async (_name, start) => {
    const { em, texts } = await openNotes({ connection: { pool_size: 1 } });
    const [waiting, left] = [gate(), gate()];
    const arrived = (response: any) => (response.once('close', left.open), waiting.open());
    const client = connect(await start(em, arrived, () => writeThenFailIfAsked(em, 'unwanted')));
    const holder = em.dataSource.createQueryRunner();
    await holder.connect();
    client.request({ ':path': '/' }).on('error', () => undefined);
    await waiting.opened;
    client.destroy();
    await left.opened;
    await holder.release();
    expect(await texts()).toEqual([]);
  });
});
