import type { Next } from 'hono';
import { BundleError } from '../../support/bundle-error.js';
import type { AppContext, MiddlewareFunction, MiddlewareResult } from '../context.js';

export type Chain = (c: AppContext, next: Next) => Promise<void>;
export type Recover = (c: AppContext, error: unknown) => Promise<void>;

export interface Step {
  /** How errors refer to this middleware. */
  label: string;
  run: MiddlewareFunction;
}

/**
 * Runs the steps around each other. As in Hono, an error becomes a response where it is thrown,
 * and outer middleware resumes with `c.error` set.
 */
export function compose(steps: readonly Step[], recover: Recover): Chain {
  function runFrom(index: number, c: AppContext, last: Next): Promise<void> {
    const step = steps[index];
    if (!step) return last();
    let inner: Promise<void> | undefined;
    try {
      const result = step.run(c, () => {
        if (inner) throw nextTwice(step);
        inner = runFrom(index + 1, c, last);
        return inner;
      });
      // A step that only returns next() leaves nothing to check, and so costs no promise.
      if (inner && result === inner) return inner;
      return finish(step, c, result, () => inner !== undefined);
    } catch (error) {
      return recover(c, error);
    }
  }

  async function finish(
    step: Step,
    c: AppContext,
    pending: MiddlewareResult,
    passedOn: () => boolean,
  ): Promise<void> {
    try {
      const result = await pending;
      if (isResponse(result)) {
        const replacesInner = c.finalized && passedOn() && result !== c.res;
        if (!c.finalized || replacesInner) c.res = result;
      }
      if (!c.finalized) throw noResponse(step);
    } catch (error) {
      await recover(c, error);
    }
  }

  return (c, next) => runFrom(0, c, next);
}

/**
 * Not `instanceof`: Hono's Node server replaces the global class, and undici brings one of its own.
 */
function isResponse(value: unknown): value is Response {
  return typeof (value as Partial<Response> | undefined)?.arrayBuffer === 'function';
}

function nextTwice(step: Step): BundleError {
  const message = `The middleware ${step.label} called next() twice.`;
  return new BundleError('MIDDLEWARE_NEXT_TWICE', message);
}

function noResponse(step: Step): BundleError {
  return new BundleError(
    'MIDDLEWARE_NO_RESPONSE',
    `The middleware ${step.label} gave no response. ` +
      'Return one, such as c.json(value), or await next().',
  );
}
