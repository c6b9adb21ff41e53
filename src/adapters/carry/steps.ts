import type { IncomingMessage } from 'node:http';
import { resumeRequest } from '../../orm/requests/request-carrier.js';

export type Step = (...args: unknown[]) => unknown;

const BODY_EVENTS: unknown[] = ['data', 'readable', 'end'];
const resuming = new WeakSet<object>();

/** `step`, run with the transaction of the request that `requestAmong` finds in its arguments. */
export function resumingStep(step: Step, requestAmong: (args: unknown[]) => object): Step {
  if (resuming.has(step)) return step;
  const wrapper: Step = function (this: unknown, ...args) {
    return resumeRequest(requestAmong(args), () => step.apply(this, args));
  };
  resuming.add(wrapper);
  return wrapper;
}

/** Whatever reads the body, such as the storage of an upload, belongs to the request too. */
export function resumeInBodyEvents(request: IncomingMessage): void {
  if (resuming.has(request)) return;
  resuming.add(request);
  const emit = request.emit.bind(request) as (...args: unknown[]) => boolean;
  request.emit = (...args: unknown[]) =>
    BODY_EVENTS.includes(args[0]) ? resumeRequest(request, () => emit(...args)) : emit(...args);
}
