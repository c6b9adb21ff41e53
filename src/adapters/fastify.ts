import type { OutgoingHttpHeaders } from 'node:http';
import type { FastifyInstance, FastifyPluginCallback, FastifyRequest } from 'fastify';
import type { EntityManager } from 'typeorm';
import { PrimaryCookie, type ReadYourWritesOptions } from '../orm/requests/primary-cookie.js';
import {
  assertSetUp,
  wantsTransaction,
  type RequestTransactionOptions,
} from '../orm/requests/request-transaction.js';
import { carryRequest } from '../orm/requests/request-carrier.js';
import { resumeInRoute } from './carry/fastify-route.js';
import { followWrites } from './node-read-your-writes.js';
import { refusalError, transactExchange } from './node-transaction.js';

export type { ReadYourWritesOptions, RequestTransactionOptions };

/**
 * A plugin that runs each handler of its scope in one transaction. It commits before the response
 * leaves, if the status is below 400 and nothing was thrown; otherwise, or when the client hangs
 * up, it rolls back.
 */
export function transactionPerRequest(
  em: EntityManager,
  options: RequestTransactionOptions = {},
): FastifyPluginCallback {
  assertSetUp(em, options);
  return plugin((fastify) => {
    const failed = new WeakSet<FastifyRequest>();
    fastify.addHook('onError', (request, _reply, _error, done) => {
      failed.add(request);
      done();
    });
    // After the body has arrived, so that a slow upload holds no connection.
    fastify.addHook('preHandler', (request, reply, done) => {
      if (!wantsTransaction(options, request.method)) return done();
      resumeInRoute(request);
      transactExchange(em, options, {
        response: reply.raw,
        headers: reply.getHeaders() as OutgoingHttpHeaders,
        proceed: () => carryRequest(em, request.raw, () => done()),
        failed: () => failed.has(request),
        refuse: (error, status) => done(refusalError(error, status)),
        log: (err) => request.log.error({ err }, 'The commit failed'),
      });
    });
  });
}

/**
 * A plugin: after a write, the rest of the request reads from the primary, and so do this browser's
 * requests of the next seconds.
 */
export function readYourWrites(
  em: EntityManager,
  options: ReadYourWritesOptions = {},
): FastifyPluginCallback {
  const cookie = new PrimaryCookie(em, options);
  return plugin((fastify) => {
    fastify.addHook('onRequest', (request, reply, done) => {
      if (!cookie.needed) return done();
      resumeInRoute(request);
      const proceed = (error?: Error): void =>
        error ? done(error) : carryRequest(em, request.raw, () => done());
      followWrites(cookie, request.raw, reply.raw, proceed);
    });
  });
}

/** Its hooks apply to the scope that registers it, as with `fastify-plugin`. */
function plugin(addHooks: (fastify: FastifyInstance) => void): FastifyPluginCallback {
  const register: FastifyPluginCallback = (fastify, _options, done) => {
    addHooks(fastify);
    done();
  };
  return Object.assign(register, { [Symbol.for('skip-override')]: true });
}
