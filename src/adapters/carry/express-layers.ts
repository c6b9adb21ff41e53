import type { IncomingMessage } from 'node:http';
import { resumeInBodyEvents, resumingStep, type Step } from './steps.js';

/** A router or a route. Express does not document these, and the tests run on 4 and on 5. */
interface Stack {
  stack?: Layer[];
}

interface Layer extends Record<string, unknown> {
  handle?: Stack;
  route?: Stack;
}

interface Application {
  _router?: Stack;
  router?: Stack;
}

/** The methods through which a router calls middleware, and where they take the request. */
const ENTRIES = { handle_request: 0, handleRequest: 0, handle_error: 1, handleError: 1 };

const preparedLength = new WeakMap<Stack, number>();
const watched = new WeakSet<IncomingMessage>();

/** Makes every later middleware and handler resume the request, however `next` was called. */
export function resumeInEveryLayer(request: IncomingMessage & { app?: Application }): void {
  if (watched.has(request)) return;
  watched.add(request);
  resumeInBodyEvents(request);
  const prepareApplication = (): void => prepare(request.app?._router ?? request.app?.router);
  prepareApplication();
  // A mounted application shows only once the request is in it, and a router may be made late.
  beforeEachChange(request, 'params', prepareApplication);
  beforeEachChange(request, 'route', (route) => prepare(route as Stack | undefined));
}

function beforeEachChange(holder: object, key: string, listener: (value: unknown) => void): void {
  let current: unknown = Reflect.get(holder, key);
  Object.defineProperty(holder, key, {
    configurable: true,
    enumerable: true,
    get: () => current,
    set(value) {
      listener(value);
      current = value;
    },
  });
}

/** Only the application's own layers change, and no prototype. */
function prepare(holder: Stack | undefined): void {
  const layers = holder?.stack;
  if (!holder || !Array.isArray(layers) || preparedLength.get(holder) === layers.length) return;
  preparedLength.set(holder, layers.length);
  for (const layer of layers) {
    for (const [name, position] of Object.entries(ENTRIES)) {
      if (typeof layer[name] !== 'function') continue;
      layer[name] = resumingStep(layer[name] as Step, (args) => args[position] as object);
    }
    prepare(layer.route ?? layer.handle);
  }
}
