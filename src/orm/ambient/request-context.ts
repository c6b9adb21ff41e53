import { AsyncLocalStorage } from 'node:async_hooks';
import type { EntityManager } from 'typeorm';
import { runtimeOf } from './runtime.js';

/**
 * What the web layer tells the forms about the current request, without either importing the other.
 */
export interface RequestContext {
  csrf?: { name: string; token(): string };
}

const contexts = new AsyncLocalStorage<{ container: object; context: RequestContext }>();

export function withRequestContext<T>(
  container: object,
  context: RequestContext,
  next: () => T,
): T {
  return contexts.run({ container, context }, next);
}

/** The context that the manager's own container set, never another's. */
export function requestContextOf(em: EntityManager): RequestContext | undefined {
  const current = contexts.getStore();
  return current && current.container === runtimeOf(em)?.context.container
    ? current.context
    : undefined;
}
