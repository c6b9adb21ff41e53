import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { HttpException, Inject, Injectable, Logger, Optional } from '@nestjs/common';
import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { Observable, tap } from 'rxjs';
import type { EntityManager } from 'typeorm';
import { PrimaryCookie, type ReadYourWritesOptions } from '../../orm/requests/primary-cookie.js';
import {
  wantsTransaction,
  type RequestTransactionOptions,
} from '../../orm/requests/request-transaction.js';
import { followWrites } from '../node-read-your-writes.js';
import { refusalError, transactExchange } from '../node-transaction.js';
import { InjectEntityManager } from './tokens.js';

/**
 * Runs a handler in one transaction. It commits before the response leaves, if the status is below
 * 400 and nothing was thrown; otherwise, or when the client hangs up, it rolls back. Construct it
 * yourself for another manager or for options.
 */
@Injectable()
export class TransactionInterceptor implements NestInterceptor {
  readonly #em: EntityManager;
  readonly #options: RequestTransactionOptions;
  readonly #logger = new Logger(TransactionInterceptor.name);

  constructor(
    @InjectEntityManager() em: EntityManager,
    @Optional() @Inject('typeorm-bundle.transaction') options?: RequestTransactionOptions,
  ) {
    this.#em = em;
    this.#options = options ?? {};
  }

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (context.getType() !== 'http') return next.handle();
    const { request, response, headers } = exchangeOf(context);
    if (!wantsTransaction(this.#options, request.method ?? '')) return next.handle();

    return new Observable((subscriber) => {
      let failed = false;
      transactExchange(this.#em, this.#options, {
        response,
        headers,
        proceed: () =>
          next
            .handle()
            .pipe(tap({ error: () => (failed = true) }))
            .subscribe(subscriber),
        failed: () => failed,
        refuse: (cause, status) => {
          this.#logger.error(cause.message, cause.stack);
          subscriber.error(
            new HttpException(refusalError(cause, status).message, status, { cause }),
          );
        },
        log: (error) => this.#logger.error(error.message, error.stack),
      });
    });
  }
}

/**
 * After a write, the rest of the request reads from the primary, and so do this browser's requests
 * of the next seconds.
 */
@Injectable()
export class ReadYourWritesInterceptor implements NestInterceptor {
  readonly #cookie: PrimaryCookie;

  constructor(
    @InjectEntityManager() em: EntityManager,
    @Optional() @Inject('typeorm-bundle.read-your-writes') options?: ReadYourWritesOptions,
  ) {
    this.#cookie = new PrimaryCookie(em, options ?? {});
  }

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (context.getType() !== 'http') return next.handle();
    const { request, response } = exchangeOf(context);
    return new Observable((subscriber) => {
      followWrites(this.#cookie, request, response, (error) =>
        error ? subscriber.error(error) : next.handle().subscribe(subscriber),
      );
    });
  }
}

/** Node's own objects: Express extends them, Fastify wraps them. */
function exchangeOf(context: ExecutionContext): {
  request: IncomingMessage;
  response: ServerResponse;
  headers: OutgoingHttpHeaders;
} {
  const http = context.switchToHttp();
  const request = http.getRequest<IncomingMessage & { raw?: IncomingMessage }>();
  const response = http.getResponse<ServerResponse & { raw?: ServerResponse }>();
  return {
    request: request.raw ?? request,
    response: response.raw ?? response,
    headers: response.getHeaders(),
  };
}
