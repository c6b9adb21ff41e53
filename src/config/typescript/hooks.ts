// These hooks serve `module.register` (Node 20), where `next` is async, and
// `module.registerHooks`, where it is not.
import { isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { addBuild, compiledTwin, type Build } from '../builds.js';
import { asEsModule } from './as-es-module.js';
import { exportsOf, isRequirable } from './commonjs-graph.js';
import { TYPES_ONLY_PREFIX } from './design-types.js';
import { locate } from './locate.js';
import { loaderFile } from './own-file.js';

interface Context {
  parentURL?: string;
  conditions?: string[];
}

interface Outcome {
  url?: string;
  format?: string | null;
  source?: string;
  importAttributes?: object;
  shortCircuit?: boolean;
}

type Result = Outcome | Promise<Outcome>;
type Next = (target: string, context: Context) => Result;

const TYPESCRIPT_URL = /^file:[^?]*\.[cm]?ts(\?.*)?$/;
const RELATIVE_TYPESCRIPT = /^\.\.?\/.*\.[cm]?ts$/;
const EMPTY_MODULE = { url: 'data:text/javascript,', shortCircuit: true };

export function initialize(builds: Build[]): void {
  for (const build of builds) addBuild(build);
}

export function resolve(specifier: string, context: Context, next: Next): Result {
  const { parentURL } = context;
  if (!parentURL?.startsWith('file:') || isRequire(context)) return next(specifier, context);
  if (!TYPESCRIPT_URL.test(parentURL)) return next(preferCompiled(specifier, parentURL), context);

  const resolveImport = (wanted: string): Result => {
    const file = locate(wanted, fileURLToPath(parentURL));
    if (!file) return next(wanted, context);
    const importAttributes = file.endsWith('.json') ? { type: 'json' } : {};
    return { url: pathToFileURL(file).href, importAttributes, shortCircuit: true };
  };
  if (!specifier.startsWith(TYPES_ONLY_PREFIX)) return resolveImport(specifier);
  try {
    const outcome = resolveImport(specifier.slice(TYPES_ONLY_PREFIX.length));
    return outcome instanceof Promise ? outcome.catch(() => EMPTY_MODULE) : outcome;
  } catch {
    return EMPTY_MODULE;
  }
}

export function load(url: string, context: Context, next: Next): Result {
  if (!TYPESCRIPT_URL.test(url) || isRequire(context)) return next(url, context);
  const file = fileURLToPath(url);
  const source = isRequirable(file) ? facadeOf(file) : asEsModule(file);
  return { format: 'module', source, shortCircuit: true };
}

function isRequire({ conditions = [] }: Context): boolean {
  return [...conditions].includes('require');
}

/** For a JavaScript config file that names an entity's source. */
function preferCompiled(specifier: string, parentUrl: string): string {
  if (!RELATIVE_TYPESCRIPT.test(specifier)) return specifier;
  const twin = compiledTwin(fileURLToPath(new URL(specifier, parentUrl)));
  return twin ? pathToFileURL(twin).href : specifier;
}

/** An ES module with the exports of a CommonJS file, so that the file still runs only once. */
function facadeOf(file: string): string {
  const { names, passedOn } = exportsOf(file);
  names.delete('default');
  const quoted = (path: string): string =>
    JSON.stringify(isAbsolute(path) ? pathToFileURL(path).href : path);
  return [
    `import { requireTypeScript } from ${quoted(loaderFile('require-hook.js'))};`,
    `const exported = requireTypeScript(${JSON.stringify(file)});`,
    'export default exported?.__esModule ? exported.default : exported;',
    ...[...names].map((name, n) => `const $${n} = exported.${name}; export { $${n} as ${name} };`),
    ...passedOn.map((module) => `export * from ${quoted(module)};`),
  ].join('\n');
}
