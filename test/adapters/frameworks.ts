import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import formbody from '@fastify/formbody';
import { getRequestListener } from '@hono/node-server';
import {
  All,
  Body,
  Catch,
  Controller,
  HttpException,
  Module,
  Res,
  type ArgumentsHost,
} from '@nestjs/common';
import { BaseExceptionFilter, NestFactory, type AbstractHttpAdapter } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import express5 from 'express';
import Fastify from 'fastify';
import { Hono, type Context } from 'hono';
import type { EntityManager } from 'typeorm';
import { createContainer } from 'typeorm-bundle';
import * as forExpress from 'typeorm-bundle/express';
import * as forFastify from 'typeorm-bundle/fastify';
import * as forHono from 'typeorm-bundle/http';
import { ReadYourWritesInterceptor, TransactionInterceptor } from 'typeorm-bundle/nest';
import { afterThisTest } from '../support/cleanup.js';

export interface Answer {
  status?: number;
  headers?: Record<string, string>;
  body?: string | Readable;
}

export interface Setup {
  em: EntityManager;
  /** Answers every request to `/`; it gets the body as the framework parsed it. */
  action(body: any): Promise<Answer | void>;
  transaction?: forHono.RequestTransactionOptions;
}

/** Every application's error handler answers this error with a redirect. */
export class SignInFirst extends Error {}

/** Each starts the real framework with the package's middleware, and gives its URL. */
export const FRAMEWORKS: Record<string, (setup: Setup) => Promise<string>> = {
  'the application layer': serveApplication,
  Hono: serveHono,
  'Express 4': (setup) => serveExpress(createRequire(import.meta.url)('express4'), setup),
  'Express 5': (setup) => serveExpress(express5, setup),
  Fastify: serveFastify,
  'NestJS on Express': (setup) => serveNest(new ExpressAdapter(), setup),
  'NestJS on Fastify': (setup) =>
    serveNest(new FastifyAdapter({ forceCloseConnections: true }), setup),
};

async function run(setup: Setup, requestBody: unknown): Promise<Required<Answer>> {
  return { status: 200, headers: {}, body: '', ...(await setup.action(requestBody)) };
}

function honoResponse(c: Context, { status, headers, body }: Required<Answer>): Response {
  return c.body(
    body instanceof Readable ? (Readable.toWeb(body) as any) : body,
    status as 200,
    headers,
  );
}

async function serveApplication(setup: Setup): Promise<string> {
  const app = await forHono.createApplication(
    createContainer({ http: { logger: { error() {} } } }),
  );
  app
    .pipe([
      forHono.bodyParser(),
      forHono.readYourWrites(setup.em),
      forHono.transactionPerRequest(setup.em, setup.transaction),
    ])
    .pipe({
      error: true,
      middleware: (c, next) => (c.error instanceof SignInFirst ? c.redirect('/sign-in') : next()),
    })
    .any('/', async (c) => honoResponse(c, await run(setup, c.var.body)));
  const server = await app.listen({
    port: 0,
    signals: [],
    drainTimeout: 0,
    overrideGlobalObjects: false,
  });
  afterThisTest(server.close);
  return server.url;
}

function serveHono(setup: Setup): Promise<string> {
  const app = new Hono()
    .use(
      forHono.readYourWrites(setup.em),
      forHono.transactionPerRequest(setup.em, setup.transaction),
    )
    .all('/', async (c) => honoResponse(c, await run(setup, await c.req.parseBody({ all: true }))))
    .onError((error, c) =>
      error instanceof SignInFirst
        ? c.redirect('/sign-in')
        : c.text('Failed', (error as any).status ?? 500),
    );
  return listen(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
}

function serveExpress(express: typeof express5, setup: Setup): Promise<string> {
  const app = express().set('env', 'test');
  app.use(express.urlencoded({ extended: true }), forExpress.readYourWrites(setup.em));
  app.use(forExpress.transactionPerRequest(setup.em, { ...setup.transaction, onCommitError() {} }));
  app.all('/', (request, response, next) => {
    run(setup, request.body).then(({ status, headers, body }) => {
      response.status(status).set(headers);
      return body instanceof Readable ? body.pipe(response) : response.send(body);
    }, next);
  });
  const redirect: express5.ErrorRequestHandler = (error, _request, response, next) =>
    error instanceof SignInFirst ? response.redirect('/sign-in') : next(error);
  return listen(app.use(forExpress.rollBackOnError, redirect));
}

async function serveFastify(setup: Setup): Promise<string> {
  const app = Fastify({ forceCloseConnections: true });
  await app
    .register(formbody)
    .register(forFastify.readYourWrites(setup.em))
    .register(forFastify.transactionPerRequest(setup.em, setup.transaction));
  app.setErrorHandler((error, _request, reply) =>
    error instanceof SignInFirst ? reply.redirect('/sign-in') : reply.send(error),
  );
  app.all('/', async (request, reply) => {
    const { status, headers, body } = await run(setup, request.body);
    return reply.code(status).headers(headers).send(body);
  });
  afterThisTest(() => app.close());
  return app.listen({ port: 0, host: '127.0.0.1' });
}

async function serveNest(adapter: AbstractHttpAdapter, setup: Setup): Promise<string> {
  @Controller()
  class Actions {
    @All('/')
    async answer(@Body() requestBody: unknown, @Res() response: any) {
      const { status, headers, body } = await run(setup, requestBody);
      for (const [name, value] of Object.entries(headers)) response.header(name, value);
      response.status(status);
      return body instanceof Readable && !response.raw ? body.pipe(response) : response.send(body);
    }
  }

  @Catch(SignInFirst)
  class RedirectFilter extends BaseExceptionFilter {
    override catch(_error: unknown, host: ArgumentsHost) {
      super.catch(new HttpException('Sign in first', 302), host);
    }
  }

  @Module({ controllers: [Actions] })
  class AppModule {}

  const app = await NestFactory.create(AppModule, adapter, {
    logger: false,
    forceCloseConnections: true,
  });
  app.useGlobalInterceptors(
    new ReadYourWritesInterceptor(setup.em),
    new TransactionInterceptor(setup.em, setup.transaction),
  );
  app.useGlobalFilters(new RedirectFilter(adapter));
  afterThisTest(() => app.close());
  await app.listen(0, '127.0.0.1');
  return app.getUrl();
}

async function listen(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  afterThisTest(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
