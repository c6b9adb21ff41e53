import { aggregateConfig, createContainer, type BundleConfig } from 'typeorm-bundle';
import { createApplication, type AppContext, type MiddlewareFunction } from 'typeorm-bundle/http';
import { expect } from 'vitest';
import { afterThisTest } from '../support/cleanup.js';

/** An application from `config`, with a client for it and a record of what it logged. */
export async function openApplication(config: BundleConfig = {}, root?: string) {
  const logged: Error[] = [];
  const logger = { error: ({ err }: { err: Error }) => void logged.push(err) };
  const container = createContainer(await aggregateConfig([{ http: { logger } }, config]), {
    root,
  });
  afterThisTest(() => container.dispose());
  const app = await createApplication(container);
  const request = (path: string, init?: RequestInit) =>
    app.fetch(new Request(`http://localhost${path}`, init));
  const text = async (path: string, init?: RequestInit) => (await request(path, init)).text();
  return { app, container, request, text, logged };
}

export const answer = (text: string) => (c: AppContext) => c.text(text);

export const fail = (error: unknown) => (): never => {
  throw error;
};

/** Middleware that notes in `trail` that it ran. */
export function note(trail: string[], name: string): MiddlewareFunction {
  return (_c, next) => {
    trail.push(name);
    return next();
  };
}

export function withCode(code: string, message: string | RegExp = '') {
  const pattern =
    typeof message === 'string' ? expect.stringContaining(message) : expect.stringMatching(message);
  return expect.objectContaining({ code, message: pattern });
}
