import { once } from 'node:events';
import { createServer, request as httpRequest, type RequestListener } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { getRequestListener } from '@hono/node-server';
import { Controller, Module, Post, Req } from '@nestjs/common';
import { NestFactory, type AbstractHttpAdapter } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import express from 'express';
import Fastify, { type FastifyInstance } from 'fastify';
import { Hono } from 'hono';
import { EntitySchema } from 'typeorm';
import { defineForm, fileUpload } from 'typeorm-bundle/forms';
import { bodyParser } from 'typeorm-bundle/http';
import { describe, expect, it } from 'vitest';
import { afterThisTest } from '../support/cleanup.js';
import { openManager } from '../support/manager.js';
import { albumOf, png } from './support/album.js';
import { open, post, useDatabase } from './support/harness.js';

type Submit = (request: unknown) => Promise<object>;

async function listen(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  afterThisTest(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

const onHono = (app: Hono<any>) =>
  listen(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
const onExpress = (submit: Submit, parser: express.RequestHandler) =>
  listen(
    express().post('/', parser, async (request, response) => response.json(await submit(request))),
  );

function letMultipartThrough(app: FastifyInstance): void {
  app.addContentTypeParser('multipart/form-data', (_request, _body, done) => done(null));
}

async function onNest(submit: Submit, adapter: AbstractHttpAdapter): Promise<string> {
  @Controller()
  class Albums {
    @Post() save(@Req() request: unknown) {
      return submit(request);
    }
  }
  @Module({ controllers: [Albums] })
  class AppModule {}

  const options = { logger: false, forceCloseConnections: true } as const;
  const app = await NestFactory.create(AppModule, adapter, options);
  afterThisTest(() => app.close());
  await app.listen(0, '127.0.0.1');
  return app.getUrl();
}

const SERVERS: Record<string, (submit: Submit) => Promise<string>> = {
  Hono: (submit) => onHono(new Hono().post('/', async (c) => c.json(await submit(c.req)))),
  "Hono's context": (submit) => onHono(new Hono().post('/', async (c) => c.json(await submit(c)))),
  'Hono after parseBody': (submit) =>
    onHono(
      new Hono()
        .use((c, next) => c.req.parseBody().then(next))
        .post('/', async (c) => c.json(await submit(c.req))),
    ),
  'Hono with bodyParser': (submit) =>
    onHono(
      new Hono<{ Variables: { body: unknown } }>()
        .use(bodyParser())
        .post('/', async (c) => c.json(await submit(c.get('body')))),
    ),
  Express: (submit) => onExpress(submit, express.urlencoded()),
  'Express with multer': (submit) =>
    onExpress(submit, createRequire(import.meta.url)('multer')().any()),
  async Fastify(submit) {
    const app = Fastify({ forceCloseConnections: true });
    letMultipartThrough(app);
    afterThisTest(() => app.close());
    return app.post('/', submit).listen({ port: 0, host: '127.0.0.1' });
  },
  NestJS: (submit) => onNest(submit, new ExpressAdapter()),
  'NestJS on Fastify'(submit) {
    const adapter = new FastifyAdapter({ forceCloseConnections: true });
    letMultipartThrough(adapter.getInstance());
    return onNest(submit, adapter);
  },
};

/** Those on which the form reads the stream itself. */
const STREAMING = Object.entries(SERVERS).filter(([name]) => !/ (with|after) /.test(name));

describe('a file for a column', () => {
  it('is refused on its field when the server could not take it', async ({ skip }) => {
    const Scan = new EntitySchema<Record<string, any>>({
      name: 'scan',
      columns: { id: { type: Number, primary: true, generated: true }, page: { type: 'longblob' } },
    });
    const { em } = await openManager({ entities: [Scan] });
    const [{ packet }] = await em.query('SELECT @@max_allowed_packet AS packet');
    skip(packet > 2 ** 28, 'The server takes larger files than a test should make.');
    const Form = defineForm(Scan, { fields: { page: fileUpload({ maxBytes: 2 ** 30 }) } });
    const codesFor = async (size: number) =>
      (await post(Form, em, undefined, { page: png(size) })).codes;
    expect(await codesFor(packet / 2)).toEqual({ page: 'file_too_large' });
    expect(await codesFor(300_000)).toEqual({});
  });
});

describe('a request with files', () => {
  const { Album, Photo, formWith } = albumOf('mysql');
  const db = useDatabase('mysql', [Album, Photo], (em) =>
    em.insert(Album, { id: 1, title: 'First' }),
  );

  it.each(Object.entries(SERVERS))('is saved through %s', async (_, serve) => {
    const { Form, store, files } = formWith({ maxBytes: 100_000 });
    const url = await serve(async (request) => {
      const { codes, form } = await post(Form, db.em, 1, request);
      return { codes, title: (await form.describe()).fields.at(-1)?.value };
    });
    const send = async (size: number) => {
      const body = new FormData();
      body.set('cover', new File([png(size)], 'a.png'));
      body.set('icon', new File([], ''));
      body.set('photos[0][_key]', '');
      body.set('photos[0][file]', new File([png()], 'b.png'));
      body.set('title', 'Zoë 😀');
      return (await fetch(url, { method: 'POST', body })).json();
    };
    expect(await send(100_001)).toEqual({ codes: { cover: 'file_too_large' }, title: 'Zoë 😀' });
    expect(await send(100_000)).toEqual({ codes: {}, title: 'Zoë 😀' });
    const { cover, icon } = await db.em.findOneByOrFail(Album, { id: 1 });
    expect([(await store.read(cover))?.equals(png(100_000)), icon, files().length]).toEqual([
      true,
      null,
      2,
    ]);
  });

  const START = '--b\r\nContent-Disposition: form-data; name="cover"; filename="a.png"\r\n\r\n';
  const requestOf = (body: string | ReadableStream, headers = {}) =>
    new Request('http://localhost/', {
      method: 'POST',
      body,
      duplex: 'half',
      headers: { 'content-type': 'multipart/form-data; boundary=b', ...headers },
    });

  it.each([{}, { 'content-length': '9000000000' }])(
    'is cut off when it has no end (%j)',
    async (headers) => {
      let sent = 0;
      const endless = new ReadableStream({
        start: (stream) => stream.enqueue(Buffer.from(START)),
        pull(stream) {
          sent += 65_536;
          stream.enqueue(Buffer.alloc(65_536));
        },
      });
      const { codes } = await post(
        formWith({ maxBytes: 1000 }).Form,
        db.em,
        1,
        requestOf(endless, headers),
      );
      expect(codes).toEqual({ _form: 'too_large' });
      expect(sent).toBeLessThan(1_500_000);
    },
  );

  it.each(STREAMING)(
    'is answered through %s long before a huge file has arrived',
    async (_, serve) => {
      const { Form, files } = formWith({ maxBytes: 1000 });
      const url = await serve(async (request) => (await post(Form, db.em, 1, request)).codes);
      const block = Buffer.alloc(65_536);
      let sent = 0;
      function* hugeBody() {
        yield Buffer.from(START);
        for (; sent < 2 ** 31; sent += block.length) yield block;
      }
      const headers = { 'content-type': 'multipart/form-data; boundary=b' };
      const request = httpRequest(url, { method: 'POST', headers });
      Readable.from(hugeBody()).pipe(request);
      const [response] = await once(request, 'response');
      const codes = await json(response);
      request.destroy();
      expect([codes, files()]).toEqual([{ _form: 'too_large' }, []]);
      // What was not read lies in the sockets' buffers.
      expect(sent).toBeLessThan(64 * 2 ** 20);
    },
  );

  it('is not taken for an empty body when it is given to setData', async () => {
    const app = new Hono().post('/', async (c) => {
      const form = await open(formWith().Form, db.em, 1);
      return c.json([await form.setData(c).isValid(), form.messages._form?.[0]?.code]);
    });
    expect(await (await app.request(requestOf(''))).json()).toEqual([false, 'invalid_body']);
  });

  it.each([`${START}half a file`, 'no parts', ''])('is refused when it is %j', async (body) => {
    expect((await post(formWith().Form, db.em, 1, requestOf(body))).codes).toEqual({
      _form: 'invalid_body',
    });
  });
});
