import type { FastifyRequest } from 'fastify';
import { BundleError } from '../../support/bundle-error.js';
import { resumeInBodyEvents, resumingStep, type Step } from './steps.js';

interface RouteContext {
  handler: Step;
  preHandler?: Step[] | null;
}

const prepared = new WeakSet<RouteContext>();

/**
 * Makes the route's hooks and its handler resume the request, however `done` was called. The
 * `onRoute` hook would miss routes that were declared before the plugin had loaded.
 */
export function resumeInRoute(request: FastifyRequest): void {
  resumeInBodyEvents(request.raw);
  const route = routeOf(request);
  if (prepared.has(route)) return;
  prepared.add(route);
  const resuming = (step: Step): Step => resumingStep(step, ([own]) => (own as FastifyRequest).raw);
  route.handler = resuming(route.handler);
  // In place, since Fastify may be walking this very list.
  route.preHandler?.forEach((hook, index, hooks) => (hooks[index] = resuming(hook)));
}

function routeOf(request: FastifyRequest): RouteContext {
  const symbols = Object.getOwnPropertySymbols(request);
  const key = symbols.find(({ description }) => description === 'fastify.context');
  const route = key && (Reflect.get(request, key) as RouteContext | undefined);
  if (typeof route?.handler === 'function') return route;
  throw new BundleError(
    'REQUEST_TRANSACTION_REFUSED',
    "This version of Fastify hides a request's handler, which could then write outside its " +
      'transaction. Use a version that this package lists as a peer.',
  );
}
