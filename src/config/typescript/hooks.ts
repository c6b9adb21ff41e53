import { fileURLToPath, pathToFileURL } from 'node:url';
import { compile } from './compile.js';
import { locate } from './locate.js';
import { TYPES_ONLY_PREFIX } from './rewrite.js';

// These hooks serve both `module.register` (Node 20), where `next` is async, and `module.registerHooks`, where it is not.

interface Context {
  parentURL?: string;
  conditions?: string[];
}

type Outcome = {
  url?: string;
  format?: string | null;
  source?: string;
  importAttributes?: object;
  shortCircuit?: boolean;
};
type Next = (target: string, context: Context) => Outcome | Promise<Outcome>;

const TYPESCRIPT_URL = /^file:[^?]*\.[cm]?ts(\?.*)?$/;
const EMPTY_MODULE = { url: 'data:text/javascript,', shortCircuit: true };

export function resolve(
  specifier: string,
  context: Context,
  next: Next,
): Outcome | Promise<Outcome> {
  if (!isOurs(context.parentURL, context)) return next(specifier, context);
  if (!specifier.startsWith(TYPES_ONLY_PREFIX)) return resolveImport(specifier, context, next);
  try {
    const outcome = resolveImport(specifier.slice(TYPES_ONLY_PREFIX.length), context, next);
    return outcome instanceof Promise ? outcome.catch(() => EMPTY_MODULE) : outcome;
  } catch {
    return EMPTY_MODULE;
  }
}

export function load(url: string, context: Context, next: Next): Outcome | Promise<Outcome> {
  if (!isOurs(url, context)) return next(url, context);
  return { format: 'module', source: compile(fileURLToPath(url)), shortCircuit: true };
}

function isOurs(url: string | undefined, { conditions = [] }: Context): boolean {
  return url !== undefined && TYPESCRIPT_URL.test(url) && ![...conditions].includes('require');
}

function resolveImport(
  specifier: string,
  context: Context,
  next: Next,
): Outcome | Promise<Outcome> {
  const file = locate(specifier, fileURLToPath(context.parentURL as string));
  if (!file) return next(specifier, context);
  const importAttributes = file.endsWith('.json') ? { type: 'json' } : {};
  return { url: pathToFileURL(file).href, importAttributes, shortCircuit: true };
}
