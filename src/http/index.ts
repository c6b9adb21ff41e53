export type { Application } from './application.js';
export { DISPATCH_MIDDLEWARE, ROUTING_MIDDLEWARE } from './context.js';
export type {
  AppContext,
  Middleware,
  MiddlewareFunction,
  MiddlewareObject,
  RequestAttributes,
  RequestHandler,
} from './context.js';
export { createApplication, HttpConfigProvider } from './create-application.js';
export type { ErrorLogger } from './errors/error-log.js';
export { bodyParser, type BodyParserOptions } from './middleware/body-parser.js';
export { csrf, type CsrfOptions } from './middleware/csrf.js';
export { readYourWrites } from './middleware/read-your-writes.js';
export { readiness } from './middleware/readiness.js';
export { transactionPerRequest } from './middleware/transaction.js';
export { path } from './pipeline/path.js';
export type { PipelineEntry } from './pipeline/pipeline-queue.js';
export type { UrlParams, UrlQuery } from './routing/build-url.js';
export type { RouteConfig } from './routing/route.js';
export type { RouteOptions, RouteResult } from './routing/route-result.js';
export type { ListenOptions, RunningServer } from './server.js';
export type { ApplicationConfig, HttpConfig, TemplatesConfig } from './settings.js';
export type { TemplateRenderer } from './templates/template-renderer.js';
export type { ReadYourWritesOptions } from '../orm/requests/primary-cookie.js';
export type { RequestTransactionOptions } from '../orm/requests/request-transaction.js';
